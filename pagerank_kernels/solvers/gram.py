"""The sparse update itself: add t times a column of MᵀM to the keys of a tree.

Column i of MᵀM is the sum of the rows of M that column i of M meets, about d² numbers. There
are two ways to add it. `_scatter` walks the rows and adds entry by entry. But where the rows
overlap, as in a band or a web site, their sum is far shorter than d² and lies in few blocks of
keys. Such a column is summed once, kept in a cache, and from then on added 16 keys at a time.
"""

from typing import NamedTuple

import numpy as np

from .._jit import inlined, int64, part, uint64
from .._types import Integers, Vector
from ..structures.blocks import SHIFT, WIDTH, add_scaled, blocks_for, prefetch, zero_blocks
from ..structures.extrema import ExtremumTree, add, reach, tighten
from ..structures.sparse import Matrix, span, value

CACHE_BLOCKS = 1 << 19  # 64 MB of values
CACHE_SLOTS = 1 << 15
BLOCK_COST = 4  # adding a cached block takes about as long as scattering this many entries

_SLOT = np.dtype([("column", "i4"), ("blocks", "i4"), ("start", "i8"), ("work", "i8")], align=True)
_SEEN, _SCATTERED = 0, -1  # values of "blocks" for a column that is not in the cache
_HEAD, _CREDIT = 0, 1


class ColumnCache(NamedTuple):
    """Summed columns in a ring of blocks, in which the newest overwrite the oldest.

    Positions count on without wrapping, so that a column is intact as long as the head is less
    than a lap ahead of its start.
    """

    slots: np.ndarray  # column i, if it is here, is described by slot i mod their number
    values: Vector
    owners: Integers  # the block of keys that each block of the ring belongs to
    places: Integers  # the latest position of each block of keys
    state: Integers  # the head of the ring, and the credit


def column_cache(n: int, capacity: int = CACHE_BLOCKS) -> ColumnCache:
    """An empty cache with a ring of at most `capacity` blocks, a power of two."""
    capacity = min(capacity, 1 << (4 * n * blocks_for(n)).bit_length())
    slots = np.zeros(min(CACHE_SLOTS, 1 << n.bit_length()), _SLOT)
    owners, places = np.empty(capacity, np.uint32), np.zeros(blocks_for(n), np.int64)
    return ColumnCache(slots, zero_blocks(capacity), owners, places, np.array([1, 1 << 20]))


@inlined
def add_column(matrix: Matrix, cache: ColumnCache, tree: ExtremumTree, i: int, t: float) -> int:
    """Add t·MᵀMe_i to the keys. Return the number of entries in the rows that make it up.

    A column is summed when it comes up a second time, and only on credit: summing costs credit,
    time saved earns it, and so does a little of all other work. On a matrix without overlap,
    such as a random one, the attempts therefore take a few per cent of the time at most.
    """
    slot = cache.slots[uint64(i & (cache.slots.size - 1))]
    if slot.column != i or slot.work == 0:
        slot.column, slot.blocks, slot.work = i, _SEEN, 0
    else:
        if slot.blocks > 0 and cache.state[_HEAD] - slot.start > cache.owners.size:
            slot.blocks = _SEEN
        if slot.blocks == _SEEN and cache.state[_CREDIT] > 0:
            slot.start = cache.state[_HEAD]
            slot.blocks = _merge(matrix, cache, i, 2 + slot.work // BLOCK_COST)
            cache.state[_CREDIT] -= 2 * slot.work
        if slot.blocks > 0:
            _add_blocks(cache, tree, slot.start, slot.blocks, t)
            cache.state[_CREDIT] += max(1, slot.work - BLOCK_COST * slot.blocks)
            return slot.work
    slot.work = _scatter(matrix, tree, i, t)
    cache.state[_CREDIT] += 1 + slot.work // 64
    return slot.work


@inlined
def _add_blocks(cache: ColumnCache, tree: ExtremumTree, start: int, count: int, t: float) -> None:
    lap = cache.owners.size - 1
    for position in range(start, start + count):
        block, following = (
            cache.owners[uint64(position & lap)],
            cache.owners[uint64((position + 1) & lap)],
        )
        add_scaled(tree.keys, block, cache.values, position & lap, t)
        last = position + 1 == start + count
        tighten(tree, block, last or following >> SHIFT != block >> SHIFT)


@inlined
def _scatter(matrix: Matrix, tree: ExtremumTree, i: int, t: float) -> int:
    columns, rows = matrix.columns, matrix.rows
    first, last = span(columns, i)
    for p in range(first, last):
        start, stop = span(rows, columns.indices[p])
        prefetch(rows.indices, start)
        prefetch(rows.indices, stop - uint64(1))
    work = 1
    if matrix.shift:
        work += _add_row(matrix, tree, i, -t * matrix.shift)
    for p in range(first, last):
        work += _add_row(matrix, tree, columns.indices[p], t * value(columns, p, i))
    tighten(tree, i >> SHIFT)
    return work


@inlined
def _add_row(matrix: Matrix, tree: ExtremumTree, r: int, a: float) -> int:
    rows = matrix.rows
    start, stop = span(rows, r)
    if stop > start:
        reach(tree, rows.indices[stop - uint64(1)])
    for p in range(start, stop):
        j = rows.indices[p]
        add(tree, j, a * value(rows, p, j))
    if matrix.shift:
        reach(tree, r)
        add(tree, r, -a * matrix.shift)
    return int64(stop - start) + 1


@part
def _merge(matrix: Matrix, cache: ColumnCache, i: int, limit: int) -> int:
    """Sum column i at the head of the ring. Return its blocks, unless there are too many."""
    start, limit = cache.state[_HEAD], min(limit, cache.owners.size // 4)
    if matrix.shift:
        _merge_row(matrix, cache, start, limit, i, -matrix.shift)
    for p in range(*span(matrix.columns, i)):
        row, entry = matrix.columns.indices[p], value(matrix.columns, p, i)
        _merge_row(matrix, cache, start, limit, row, entry)
    count = cache.state[_HEAD] - start
    return count if 0 < count <= limit else _SCATTERED


@inlined
def _merge_row(
    matrix: Matrix, cache: ColumnCache, start: int, limit: int, r: int, a: float
) -> None:
    if cache.state[_HEAD] - start > limit:
        return
    for p in range(*span(matrix.rows, r)):
        j = matrix.rows.indices[p]
        cache.values[_place(cache, start, j)] += a * value(matrix.rows, p, j)
    if matrix.shift:
        cache.values[_place(cache, start, r)] -= a * matrix.shift


@inlined
def _place(cache: ColumnCache, start: int, j: int) -> int:
    """Where key j lies in the column being summed. The first key of a block claims a new one."""
    block, lap = uint64(j) >> uint64(SHIFT), cache.owners.size - 1
    if cache.places[block] < start:
        head = cache.places[block] = cache.state[_HEAD]
        cache.state[_HEAD] += 1
        cache.owners[head & lap] = block
        for lane in range(WIDTH):
            cache.values[uint64(WIDTH * (head & lap) + lane)] = 0
    return uint64(WIDTH * (cache.places[block] & lap) + (j & (WIDTH - 1)))
