"""Add a column of MᵀM to the keys one entry at a time, and prefetch what that will read.

On a large random matrix nearly every entry is a cache miss. The second half of this file asks for
the memory early, so that the waits overlap.
"""

from ...structures.blocks import SHIFT, WIDTH, prefetch
from ...structures.extrema import ExtremumTree, add, add_to_many, grow_to, is_full, tighten
from ...structures.sparse import Lines, Matrix, prefetch_entries, prefetch_line, span, value
from ...utils.jit import inlined, int64, uint64

ROWS_AHEAD, KEYS_AHEAD = 12, 4  # in rows
_CACHED_KEYS = 1 << 18  # fewer keys than this stay near the processor by themselves
_CACHED_SPAN = 1024  # a column whose entries lie this close together finds its rows in the cache
_MAX_NEIGHBOURS = 4  # with more neighbours, asking for them all costs more than it saves


@inlined
def scatter_column(matrix: Matrix, tree: ExtremumTree, i: int, t: float) -> int:
    """Add t·MᵀMe_i to the keys. Return the number of entries in the rows added, plus one."""
    columns, work = matrix.columns, 1
    first, last = span(columns, i)
    uncached = keys_are_uncached(matrix, tree, i)
    if uncached:
        for p in range(first, min(last, first + uint64(KEYS_AHEAD))):
            prefetch_keys(matrix.rows, tree, int64(columns.indices[p]))
    if matrix.shift:
        work += _add_row(matrix, tree, i, -t * matrix.shift, int64(0))
    for p in range(first, last):
        if p + uint64(ROWS_AHEAD) < last:
            prefetch_entries(matrix.rows, int64(columns.indices[p + uint64(ROWS_AHEAD)]))
        r, lookahead = int64(columns.indices[p]), 0
        if uncached and p + uint64(KEYS_AHEAD) < last:
            lookahead = prefetch_keys_during(
                matrix, tree, int64(columns.indices[p + uint64(KEYS_AHEAD)]), r
            )
        work += _add_row(matrix, tree, r, t * value(columns, p, i), lookahead)
    tighten(tree, i >> SHIFT)  # key i was the extreme one, so that its bound is surely stale
    return work


@inlined
def _add_row(matrix: Matrix, tree: ExtremumTree, r: int, a: float, lookahead: int) -> int:
    """Add a times row r of M to the keys, and return its number of entries."""
    rows = matrix.rows
    start, stop = span(rows, r)
    if not is_full(tree):
        last = int64(rows.indices[stop - uint64(1)]) if stop > start else 0
        grow_to(tree, max(last, int64(r)))
    if rows.entry_mask or not matrix.shift:  # entries of their own, or of any sign
        for p in range(start, stop):
            add(tree, int64(rows.indices[p]), a * value(rows, p, int64(rows.indices[p])))
    else:
        add_to_many(tree, rows.indices, start, stop, a, rows.values, lookahead)
    if matrix.shift:
        add(tree, r, -a * matrix.shift)
    return int64(stop - start) + 1


@inlined
def _is_spread(lines: Lines, i: int) -> bool:
    """Return whether the entries of line i lie too far apart to be in the processor's cache."""
    first, last = span(lines, i)
    return first < last and lines.indices[last - uint64(1)] - lines.indices[first] >= _CACHED_SPAN


@inlined
def prefetch_step(matrix: Matrix, tree: ExtremumTree, i: int) -> None:
    """Prefetch the first rows of column i, and what the step after this one may need.

    The next winner is usually a neighbour of i, as their keys change the most.
    """
    columns, rows = matrix.columns, matrix.rows
    first, last = span(columns, i)
    if not _is_spread(columns, i):
        return
    if matrix.shift:
        prefetch_entries(rows, i)
    for p in range(first, min(last, first + uint64(ROWS_AHEAD))):
        prefetch_entries(rows, int64(columns.indices[p]))
    if matrix.shift and last - first <= _MAX_NEIGHBOURS:
        for p in range(first, last):
            _prefetch_candidate(matrix, tree, int64(columns.indices[p]))
        start, stop = span(rows, i)
        for p in range(start, min(stop, start + uint64(_MAX_NEIGHBOURS))):
            _prefetch_candidate(matrix, tree, int64(rows.indices[p]))


@inlined
def keys_are_uncached(matrix: Matrix, tree: ExtremumTree, i: int) -> bool:
    """Return whether the keys that column i leads to are likely to be out of the cache."""
    return tree.keys.size >= _CACHED_KEYS and _is_spread(matrix.columns, i)


@inlined
def prefetch_keys(rows: Lines, tree: ExtremumTree, r: int) -> None:
    """Prefetch the keys that row r will change, or the first 128 of them."""
    start, stop = span(rows, r)
    for p in range(start, min(stop, start + uint64(128))):
        prefetch(tree.keys, rows.indices[p])
    prefetch(tree.keys, r)


@inlined
def prefetch_keys_during(matrix: Matrix, tree: ExtremumTree, r: int, current: int) -> int:
    """Prefetch the keys of row r now, or return the `lookahead` with which `add_to_many` will.

    Requests that alternate with additions keep the memory busier than bursts of them do.
    """
    rows = matrix.rows
    if rows.length and not rows.entry_mask:
        prefetch(tree.keys, r)
        return (int64(r) - int64(current)) * rows.length
    prefetch_keys(rows, tree, r)
    return 0


@inlined
def _prefetch_candidate(matrix: Matrix, tree: ExtremumTree, j: int) -> None:
    """Prefetch what a step would read first if it chose node j."""
    prefetch(tree.keys, j)
    prefetch(tree.keys, j ^ (WIDTH // 2))  # a block is two cache lines
    prefetch_line(matrix.columns, j)
    prefetch_line(matrix.rows, j)
