"""Sum a column of MᵀM in O(d) rather than O(d²), when every row of M is an interval.

Without weights, each entry of a row is the 1/degree of its column. So a multiple of the row is a
constant over an interval, up to that factor: we mark where it starts and stops, and one running
sum over the marks adds all the rows at once. The intervals may have any lengths.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...structures.blocks import SHIFT, WIDTH
from ...structures.sparse import Lines, Matrix, span, value
from ...utils import Vector
from ...utils.jit import inlined, int64, nonallocating_kernel, uint64
from .cache import RingBuffer, allocate_block, max_column_blocks

# Row r spans the columns from `low` to before `stop`, r among them; `gap` says that it has no
# link r → r.
_INTERVAL = np.dtype([("low", "i4"), ("stop", "i4"), ("gap", "i4")])


class Band(NamedTuple):
    """The rows of a band matrix. In the scratch arrays key j is at j mod their length."""

    intervals: np.ndarray
    marks: Vector  # how the running sum changes at each key
    diagonal: Vector  # what it then holds too much


def find_band(matrix: Matrix, ring: RingBuffer) -> Band | None:
    """Return the rows' intervals, or None if the matrix is not a band."""
    if not matrix.shift or matrix.rows.entry_mask:  # only a graph without weights can be one
        return None
    if _has_gaps(matrix.rows):  # nearly every matrix that is no band ends here, uncompiled
        return None
    intervals = np.empty(matrix.rows.indptr.size - 1, _INTERVAL)
    room = 2 * _find_intervals(matrix.rows, intervals)
    if not 0 < room <= WIDTH * (max_column_blocks(ring) - 2):
        return None
    return Band(intervals, *np.zeros((2, 1 << room.bit_length())))


def _has_gaps(rows: Lines) -> bool:
    """Return whether one of the first rows skips more than its diagonal entry."""
    first_rows = (rows.indices[start:stop] for start, stop in pairwise(rows.indptr[:9]))
    return any(row.size and row[-1] - row[0] > row.size for row in first_rows)


@nonallocating_kernel
def _find_intervals(rows: Lines, intervals: np.ndarray) -> int:
    """Return the greatest length, or zero if a row is no interval or has parallel links."""
    length = 0
    for r in range(intervals.size):
        first, last = span(rows, r)
        low = min(r, int64(rows.indices[first])) if first < last else r
        stop, gap = low, 1
        for p in range(first, last):
            j = int64(rows.indices[p])
            if j != stop and not (stop == r and j == r + 1):
                return 0
            stop, gap = j + 1, gap * (j != r)
        if stop < r:
            return 0
        intervals[r].low, intervals[r].stop, intervals[r].gap = low, max(stop, r + 1), gap
        length = max(length, max(stop, r + 1) - low)
    return length


@inlined
def sum_band_column(matrix: Matrix, band: Band | None, ring: RingBuffer, i: int) -> tuple[int, int]:
    """Write column i at the head of the ring. Return its blocks, and the work `scatter` counts.

    Without a band, return no blocks. numba then compiles nothing else of this file's second half.
    """
    if band is None:
        return 0, 0
    columns = matrix.columns
    low, stop, work = _mark(matrix, band, i, -matrix.shift)
    a = value(columns, 0, i)  # every entry of the column
    for p in range(*span(columns, i)):
        left, right, entries = _mark(matrix, band, columns.indices[p], a)
        low, stop, work = min(low, left), max(stop, right), work + entries

    count = ((stop - 1) >> SHIFT) - (low >> SHIFT) + 1
    for k in range(count):
        allocate_block(ring, ring.head[0] + k, (low >> SHIFT) + k)
    origin, level = WIDTH * (ring.head[0] - (low >> SHIFT)), 0.0
    for j in range(low, stop):
        at = _place(band, j)
        level += band.marks[at]
        total = level * value(matrix.rows, 0, j) - band.diagonal[at]
        ring.values[uint64((origin + j) & (ring.values.size - 1))] = total
        band.marks[at] = band.diagonal[at] = 0
    band.marks[_place(band, stop)] = 0
    return count, work + 1


@inlined
def _mark(matrix: Matrix, band: Band, r: int, a: float) -> tuple[int, int, int]:
    """Mark a times row r. Return its interval and its number of entries."""
    row = band.intervals[uint64(r)]
    low, stop, gap = int64(row.low), int64(row.stop), int64(row.gap)
    band.marks[_place(band, low)] += a
    band.marks[_place(band, stop)] -= a
    band.diagonal[_place(band, r)] += a * (gap * value(matrix.rows, 0, r) + matrix.shift)
    return low, stop, stop - low + 1 - gap


@inlined
def _place(band: Band, j: int) -> int:
    """Return the position of key j in the scratch arrays."""
    return uint64(j & (band.marks.size - 1))
