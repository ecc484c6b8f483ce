"""The sparse update itself: add t times a column of MᵀM to the keys of a tree.

Column i of the Gram matrix MᵀM is the sum of the rows of M that column i of M meets, about d²
numbers. Start at `add_column`, which chooses between three ways to add it. `scatter` walks the rows
entry by entry, and works for any matrix. `cache` sums overlapping rows once, and from then on adds
the column 16 keys at a time. `band` sums the rows in O(d) when each is an interval.
"""

from typing import NamedTuple

import numpy as np

from ...structures.extrema import ExtremumTree
from ...structures.sparse import Matrix
from ...utils import Integers
from ...utils.jit import inlined, int64, uint64
from .band import Band, find_band, sum_band_column
from .cache import RingBuffer, add_blocks, empty_ring, is_intact, sum_column
from .scatter import scatter_column

SLOTS = 1 << 13
BLOCK_COST = 8  # adding a cached block takes about as long as scattering this many entries

_SLOT = np.dtype([("column", "i4"), ("blocks", "i4"), ("start", "i8"), ("work", "i8")], align=True)


class Gram(NamedTuple):
    """What is remembered about the columns of MᵀM.

    Column i, if it came up lately, has slot i mod `SLOTS`. There "blocks" is positive if it is in
    the ring, zero if it has not been summed, and negative if its sum proved too long to keep.
    """

    slots: np.ndarray
    ring: RingBuffer
    band: Band | None
    credit: Integers  # one number

    def clear(self) -> None:
        """Empty the cache. A cached column rounds differently, and no query may affect the next."""
        self.slots.view(np.uint8).fill(0)
        self.credit[0] = 0


def empty_gram(matrix: Matrix) -> Gram:
    ring = empty_ring(matrix.columns.indptr.size - 1)
    return Gram(np.zeros(SLOTS, _SLOT), ring, find_band(matrix, ring), np.zeros(1, np.int64))


@inlined
def add_column(matrix: Matrix, gram: Gram, tree: ExtremumTree, i: int, t: float) -> int:
    """Add t·MᵀMe_i to the keys.

    A column is cached when it comes up a second time, and only on credit: summing costs credit,
    time saved earns it, and so does a little of all other work. On a matrix without overlap, such
    as a random one, the attempts therefore take a few per cent of the time at most.

    Parameters
    ----------
    matrix : Matrix
        M, with its rows.
    gram : Gram
        The cache of columns, updated in place.
    tree : ExtremumTree
        The keys, updated in place.
    i : int
    t : float

    Returns
    -------
    int
        The number of entries in the rows that make the column up, however it was added.
    """
    ring, slot = gram.ring, gram.slots[uint64(i & (SLOTS - 1))]
    recurs = slot.column == i and slot.work > 0
    if not recurs or (slot.blocks > 0 and not is_intact(ring, slot.start)):
        slot.column, slot.blocks = i, 0
    count = int64(slot.blocks)
    if count == 0:
        slot.start = ring.head[0]
        count, work = sum_band_column(matrix, gram.band, ring, i)
        if count:
            slot.work = work
            if recurs:
                slot.blocks = count
                ring.head[0] += count
        elif recurs and gram.credit[0] > -256 * slot.work:
            count = slot.blocks = sum_column(matrix, ring, i, 2 + slot.work // BLOCK_COST)
            gram.credit[0] -= 2 * slot.work + 128
    if count > 0:
        add_blocks(ring, tree, slot.start, count, t)
        gram.credit[0] += max(1, slot.work - BLOCK_COST * count)
    else:
        slot.work = scatter_column(matrix, tree, i, t)
        gram.credit[0] += 1 + slot.work // 64
    return slot.work
