"""Ask for memory early. None of this changes a result.

On a large matrix without locality a step is a chain of cache misses: the column, its rows, their
keys, and then the next winner's block. The processor cannot guess those addresses, but we can.
"""

from ..._jit import inlined, uint64
from ...structures.blocks import WIDTH, prefetch, prefetch_once
from ...structures.extrema import ExtremumTree
from ...structures.sparse import Lines, Matrix, request_line, span

ROWS_AHEAD = 8
_NEAR = 1024  # a column whose entries lie this close together finds its rows in the cache
_FEW = 16


@inlined
def request_step(matrix: Matrix, tree: ExtremumTree, i: int) -> None:
    """Ask for the first rows of column i, and for what the step after this one may need.

    The next winner is usually a neighbour of i, as their keys change the most.
    """
    columns, rows = matrix.columns, matrix.rows
    first, last = span(columns, i)
    if first == last or columns.indices[last - uint64(1)] - columns.indices[first] < _NEAR:
        return
    for p in range(first, min(last, first + uint64(ROWS_AHEAD))):
        request_row(rows, columns.indices[p])
    if matrix.shift and last - first <= _FEW:
        for p in range(first, last):
            _request_candidate(matrix, tree, columns.indices[p])
        start, stop = span(rows, i)
        for p in range(start, min(stop, start + uint64(_FEW))):
            _request_candidate(matrix, tree, rows.indices[p])


@inlined
def request_row(rows: Lines, r: int) -> None:
    """A row is read once, so that it should not push the keys out of the cache."""
    start, stop = span(rows, r)
    for p in range(start, min(stop, start + uint64(128)), uint64(16)):  # 16 to a cache line
        prefetch_once(rows.indices, p)
    prefetch_once(rows.indices, stop - uint64(1))


@inlined
def _request_candidate(matrix: Matrix, tree: ExtremumTree, j: int) -> None:
    prefetch(tree.keys, j)
    prefetch(tree.keys, j ^ (WIDTH // 2))  # a block is two cache lines
    request_line(matrix.columns, j)
    request_line(matrix.rows, j)
