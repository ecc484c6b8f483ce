"""Columns of MᵀM, summed once and kept as whole blocks of keys.

Where the rows overlap, as in a band or a web site, their sum is far shorter than d² and lies in
few blocks. Adding it is then a few vector instructions a block.
"""

from typing import NamedTuple

import numpy as np

from ...structures.blocks import SHIFT, WIDTH, add_scaled, blocks_for, zero_blocks
from ...structures.extrema import ExtremumTree, grow_to, tighten
from ...structures.sparse import Matrix, span, value
from ...utils import Integers, Vector
from ...utils.jit import inlined, int64, subroutine, uint64

CAPACITY = 1 << 19  # blocks: 64 MB of values


class RingBuffer(NamedTuple):
    """Blocks of values, of which the newest overwrite the oldest.

    Positions count on without wrapping, so that a column is intact as long as the head is less
    than a lap ahead of its start.
    """

    values: Vector
    owners: Integers  # the block of keys that each block of the ring belongs to
    places: Integers  # the latest position of each block of keys
    head: Integers  # one number


def empty_ring(n: int) -> RingBuffer:
    """Make a ring for n keys. It is no longer than their columns can need, and a power of two."""
    capacity = min(CAPACITY, 1 << (4 * n * blocks_for(n)).bit_length())
    owners, places = np.empty(capacity, np.uint32), np.zeros(blocks_for(n), np.int64)
    return RingBuffer(zero_blocks(capacity), owners, places, np.ones(1, np.int64))


@inlined
def is_intact(ring: RingBuffer, start: int) -> bool:
    """Return whether the column at `start` is safe from being overwritten.

    That allows for a column that `band` writes at the head without caching it.
    """
    return ring.head[0] - start <= ring.owners.size - max_column_blocks(ring)


@inlined
def max_column_blocks(ring: RingBuffer) -> int:
    """Return the most blocks that one column may have."""
    return ring.owners.size // 4


@inlined
def add_blocks(ring: RingBuffer, tree: ExtremumTree, start: int, count: int, t: float) -> None:
    """Add t times the column at this position to the keys."""
    mask = ring.owners.size - 1
    for position in range(start, start + count):
        block = int64(ring.owners[uint64(position & mask)])
        following = ring.owners[uint64((position + 1) & mask)]
        grow_to(tree, WIDTH * block + WIDTH - 1)
        add_scaled(tree.keys, block, ring.values, position & mask, t)
        last = position + 1 == start + count
        tighten(tree, block, last or following >> SHIFT != block >> SHIFT)


@inlined
def allocate_block(ring: RingBuffer, position: int, block: int) -> None:
    """Give this position, filled with zeros, to a block of keys."""
    at = position & (ring.owners.size - 1)
    ring.owners[uint64(at)] = block
    for lane in range(WIDTH):
        ring.values[uint64(WIDTH * at + lane)] = 0


@subroutine
def sum_column(matrix: Matrix, ring: RingBuffer, i: int, limit: int) -> int:
    """Sum column i at the head of the ring. Return its number of blocks, or −1 past `limit`."""
    start, limit = ring.head[0], min(limit, max_column_blocks(ring))
    if matrix.shift:
        _accumulate_row(matrix, ring, start, i, -matrix.shift)
    for p in range(*span(matrix.columns, i)):
        if ring.head[0] - start > limit:
            break
        _accumulate_row(
            matrix, ring, start, int64(matrix.columns.indices[p]), value(matrix.columns, p, i)
        )
    count = ring.head[0] - start
    return count if 0 < count <= limit else -1


@inlined
def _accumulate_row(matrix: Matrix, ring: RingBuffer, start: int, r: int, a: float) -> None:
    """Add a times row r of M to the column being summed."""
    for p in range(*span(matrix.rows, r)):
        j = int64(matrix.rows.indices[p])
        ring.values[_place(ring, start, j)] += a * value(matrix.rows, p, j)
    if matrix.shift:
        ring.values[_place(ring, start, int64(r))] -= a * matrix.shift


@inlined
def _place(ring: RingBuffer, start: int, j: int) -> int:
    """Return where key j lies in the column being summed, allocating its block if need be."""
    block = uint64(j >> SHIFT)
    if ring.places[block] < start:
        ring.places[block] = ring.head[0]
        allocate_block(ring, ring.head[0], block)
        ring.head[0] += 1
    return uint64(WIDTH * (ring.places[block] & (ring.owners.size - 1)) + (j & (WIDTH - 1)))
