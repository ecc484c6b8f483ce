"""A sparse matrix that compiled code can walk by columns and by rows."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ..utils import Integers, Vector
from ..utils.jit import inlined, int64, nonallocating_kernel, uint64
from .blocks import prefetch

_ALL, _NONE = -1, 0
_BATCH = 1 << 23  # entries in one compiled call, so that Ctrl-C is heard on the largest graphs
_BUCKET = 1 << 15  # about the entries in a bucket of `transpose`
_CACHED_ENTRIES = 1 << 21  # so few entries need no buckets


class Lines(NamedTuple):
    """The columns, or the rows, of a matrix in compressed form, without what can be implied.

    `values` has one number for each entry, one for each column (a link's weight is often just
    1/degree), or one in all. Two masks pick the right one with no branch.
    """

    indptr: Integers  # uint64, so that there may be more than 2³¹ entries
    indices: Integers  # uint32, ascending within a line; entries with one index add up
    values: Vector
    entry_mask: int
    column_mask: int
    length: int  # of every line, if they are all alike, and otherwise 0


class Matrix(NamedTuple):
    """M = B − shift·I, with B stored twice. A square B may do without its rows."""

    columns: Lines
    rows: Any  # Lines, or None
    shift: float


def shape_of(matrix: Matrix) -> tuple[int, int]:
    n = matrix.columns.indptr.size - 1
    return n if matrix.rows is None else matrix.rows.indptr.size - 1, n


@inlined
def span(lines: Lines, i: int) -> tuple[int, int]:
    """Return where line i starts and stops. Lines of one length spare a cache miss in `indptr`."""
    if lines.length:
        return uint64(i * lines.length), uint64((i + 1) * lines.length)
    return lines.indptr[uint64(i)], lines.indptr[uint64(i + 1)]


@inlined
def value(lines: Lines, position: int, column: int) -> float:
    """Return the entry at this position, which lies in this column."""
    return lines.values[uint64(position & lines.entry_mask | column & lines.column_mask)]


@inlined
def prefetch_line(lines: Lines, i: int) -> None:
    """Start fetching the first thing that reading line i will need."""
    if lines.length:
        prefetch(lines.indices, i * lines.length)
    else:
        prefetch(lines.indptr, i)


@inlined
def prefetch_entries(lines: Lines, i: int) -> None:
    """Start fetching the entries of line i, or the first hundred or so of them."""
    start, stop = span(lines, i)
    for p in range(start, min(stop, start + uint64(128)), uint64(16)):  # 16 to a cache line
        prefetch(lines.indices, p)
    prefetch(lines.indices, stop - uint64(1))
    if lines.entry_mask:
        for p in range(start, min(stop, start + uint64(64)), uint64(8)):
            prefetch(lines.values, p)
        prefetch(lines.values, stop - uint64(1))


def from_columns(
    indptr: Integers,
    indices: Integers,
    n_rows: int,
    values: Vector,
    per_entry: bool,
    shift: float,
    with_rows: bool = True,
) -> Matrix:
    """Store a matrix, given its columns and a value for each entry or each column."""
    if np.all(values[:64] == values[:1]) and np.all(values == values[:1]):
        values, masks = np.append(values[:1], 0.0)[:1], (_NONE, _NONE)
    else:
        masks = (_ALL, _NONE) if per_entry else (_NONE, _ALL)
    columns = Lines(indptr.view(np.uint64), indices, values, *masks, _common_length(indptr))
    return Matrix(columns, transpose(columns, n_rows) if with_rows else None, shift)


def _common_length(indptr: Integers) -> int:
    """Return the length of the lines if all have the same, and otherwise 0."""
    length, left = divmod(int(indptr[-1]), max(1, indptr.size - 1))
    return length if left == 0 and np.all(np.diff(indptr) == length) else 0


def _batches(lines: Lines) -> list[tuple[int, int]]:
    """Split the lines into ranges of about `_BATCH` entries each."""
    marks = np.arange(_BATCH, int(lines.indptr[-1]), _BATCH, dtype=np.uint64)
    cuts = [0, *np.searchsorted(lines.indptr, marks).tolist(), lines.indptr.size - 1]
    return [(cuts[k], cuts[k + 1]) for k in range(len(cuts) - 1)]


def transpose(columns: Lines, n_rows: int) -> Lines:
    """Turn columns into rows. SciPy does that for a small matrix, which saves compiling."""
    if columns.indices.size > _CACHED_ENTRIES:
        return _transpose_by_buckets(columns, n_rows)
    values = columns.values if columns.entry_mask else np.zeros(columns.indices.size, bool)
    arrays = values, columns.indices.view(np.int32), columns.indptr.astype(np.int32)
    rows = sp.csc_array(arrays, shape=(n_rows, columns.indptr.size - 1)).tocsr()
    return columns._replace(
        indptr=rows.indptr.astype(np.uint64),
        indices=rows.indices.astype(np.uint32),
        values=rows.data if columns.entry_mask else columns.values,
        length=_common_length(rows.indptr),
    )


def _transpose_by_buckets(columns: Lines, n_rows: int) -> Lines:
    """Turn columns into rows by a radix sort in two passes.

    Writing each entry straight into its row would miss the cache every time. So the first pass
    sorts the entries into buckets of 2**bits neighbouring rows, which are few enough to be written
    side by side. The second sorts each bucket within the cache. In between, the low bits of an
    entry's row travel in the spare bits of its column's number, which costs no memory.

    SciPy's transposition needs a value for each entry, and doubles the indices past 2³¹ entries.
    """
    entries, n_columns = columns.indices.size, columns.indptr.size - 1
    rows_in_a_bucket = _BUCKET * n_rows // (entries + n_rows)
    bits = min(rows_in_a_bucket.bit_length(), 32 - n_columns.bit_length())
    cursors = np.zeros((n_rows >> bits) + 3, np.uint64)
    for first in range(0, entries, _BATCH):
        _count(columns.indices[first : first + _BATCH], bits, cursors[2:])
    np.cumsum(cursors, out=cursors)
    values = np.empty_like(columns.values) if columns.entry_mask else columns.values
    rows = columns._replace(indices=np.empty_like(columns.indices), values=values)
    for first, last in _batches(columns):  # each cursor moves from its bucket's start to its end
        _distribute(columns, first, last, bits, rows, cursors[1:])
    buckets = rows._replace(indptr=cursors[:-1])
    rows = rows._replace(indptr=np.zeros((buckets.indptr.size << bits) + 1, np.uint64))
    largest = int(np.diff(buckets.indptr).max())
    spare = np.empty(largest, np.uint32), np.empty(largest if columns.entry_mask else 0)
    for first, last in _batches(buckets):
        _sort_buckets(buckets.indptr, first, last, bits, rows, *spare)
    indptr = rows.indptr[: n_rows + 1]
    return rows._replace(indptr=indptr, length=_common_length(indptr))


@nonallocating_kernel
def _count(indices: Integers, bits: int, counts: Integers) -> None:
    """Count the entries of each bucket."""
    for row in indices:
        counts[uint64(row) >> uint64(bits)] += uint64(1)


@nonallocating_kernel
def _distribute(
    columns: Lines, first: int, last: int, bits: int, rows: Lines, cursors: Integers
) -> None:
    """Copy the entries of some columns into their buckets."""
    shift, low_bits = uint64(bits), uint64((1 << bits) - 1)
    for j in range(first, last):
        for p in range(columns.indptr[j], columns.indptr[j + 1]):
            row = uint64(columns.indices[p])
            place = cursors[row >> shift]
            cursors[row >> shift] = place + uint64(1)
            prefetch(rows.indices, place + uint64(16))
            rows.indices[place] = uint64(j) << shift | row & low_bits
            if columns.entry_mask:
                prefetch(rows.values, place + uint64(8))
                rows.values[place] = columns.values[p]


@nonallocating_kernel
def _sort_buckets(
    starts: Integers, first: int, last: int, bits: int, rows: Lines, codes: Integers, values: Vector
) -> None:
    """Sort each of some buckets by row, with a counting sort, and fill in `rows.indptr`."""
    shift, low_bits = uint64(bits), uint64((1 << bits) - 1)
    for bucket in range(first, last):
        start, size = starts[bucket], starts[bucket + 1] - starts[bucket]
        cursors = rows.indptr[(bucket << bits) + 1 : ((bucket + 1) << bits) + 1]
        for k in range(size):
            codes[k] = rows.indices[start + k]
            cursors[codes[k] & low_bits] += uint64(1)
            if rows.entry_mask:
                values[k] = rows.values[start + k]
        place = start
        for row in range(cursors.size):
            cursors[row], place = place, place + cursors[row]
        for k in range(size):  # each cursor moves from its row's start to its end
            place = cursors[codes[k] & low_bits]
            cursors[codes[k] & low_bits] = place + uint64(1)
            rows.indices[place] = codes[k] >> shift
            if rows.entry_mask:
                rows.values[place] = values[k]


def multiply(matrix: Matrix, x: Vector, transposed: bool = False) -> Vector:
    """Return Mx or Mᵀx, reading only the lines at which x is not zero."""
    lines = matrix.rows if transposed else matrix.columns
    product = np.zeros(shape_of(matrix)[int(transposed)])
    for first, last in _batches(lines):
        _add_scaled_lines(lines, first, last, transposed, matrix.shift, x, product)
    return product


@nonallocating_kernel
def _add_scaled_lines(
    lines: Lines, first: int, last: int, are_rows: bool, shift: float, x: Vector, product: Vector
) -> None:
    """Add x_i times line i of M to `product`, for i from `first` to before `last`."""
    for i in range(first, last):
        if x[i] != 0:
            for p in range(*span(lines, i)):
                j = lines.indices[p]
                product[j] += x[i] * value(lines, p, int64(j) if are_rows else i)
            if shift:
                product[i] -= shift * x[i]
