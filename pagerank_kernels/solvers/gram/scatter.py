"""Add a column of MᵀM to the keys one entry at a time."""

from ..._jit import inlined, int64, uint64
from ...structures.blocks import SHIFT
from ...structures.extrema import ExtremumTree, add, add_to_many, is_full, reach, tighten
from ...structures.sparse import Matrix, span, value
from .lookahead import ROWS_AHEAD, request_row


@inlined
def scatter(matrix: Matrix, tree: ExtremumTree, i: int, t: float) -> int:
    """Return the number of entries in the rows that were added, plus one."""
    columns, work = matrix.columns, 1
    first, last = span(columns, i)
    if matrix.shift:
        work += _add_row(matrix, tree, i, -t * matrix.shift)
    for p in range(first, last):
        if p + uint64(ROWS_AHEAD) < last:
            request_row(matrix.rows, columns.indices[p + uint64(ROWS_AHEAD)])
        work += _add_row(matrix, tree, columns.indices[p], t * value(columns, p, i))
    tighten(tree, i >> SHIFT)  # key i was the extreme one, so that its bound is surely stale
    return work


@inlined
def _add_row(matrix: Matrix, tree: ExtremumTree, r: int, a: float) -> int:
    rows = matrix.rows
    start, stop = span(rows, r)
    if not is_full(tree):
        last = int64(rows.indices[stop - uint64(1)]) if stop > start else 0
        reach(tree, max(last, int64(r)))
    if rows.entry_mask or not matrix.shift:  # entries of their own, or of any sign
        for p in range(start, stop):
            add(tree, rows.indices[p], a * value(rows, p, rows.indices[p]))
    else:
        add_to_many(tree, rows.indices, start, stop, a, rows.values)
    if matrix.shift:
        add(tree, r, -a * matrix.shift)
    return int64(stop - start) + 1
