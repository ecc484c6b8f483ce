"""A sparse matrix that compiled code can walk by columns and by rows."""

from typing import Any, NamedTuple

import numpy as np

from ..utils import Integers, Vector
from ..utils.jit import inlined, int64, nonallocating_kernel, uint64
from .blocks import prefetch

_ALL, _NONE = -1, 0
_BATCH = 1 << 23  # entries in one compiled call, so that Ctrl-C is heard on the largest graphs
_LOOKAHEAD = 16  # entries by which the transposition asks for memory early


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
    if values.size == 0 or values.min() == values.max():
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
    """Turn columns into rows by a counting sort.

    SciPy's needs a value for each entry, and doubles the size of the indices past 2³¹ entries.
    """
    offset: type[np.integer] = np.uint32 if columns.indices.size < 2**32 else np.uint64
    cursors = np.zeros(n_rows + 2, offset)
    for first in range(0, columns.indices.size, _BATCH):
        _count(columns.indices[first : first + _BATCH], cursors[2:])
    np.cumsum(cursors, dtype=cursors.dtype, out=cursors)
    values = np.empty_like(columns.values) if columns.entry_mask else columns.values
    rows = columns._replace(indices=np.empty_like(columns.indices), values=values)
    for first, last in _batches(columns):  # each cursor moves from its row's start to its end
        _distribute(columns, first, last, rows, cursors[1:])
    return rows._replace(indptr=cursors[:-1].astype(np.uint64), length=_common_length(cursors[:-1]))


@inlined
def _index_ahead(indices: Integers, p: int, distance: int) -> int:
    """Return the index `distance` places after p, or the last one."""
    return indices[min(uint64(p) + uint64(distance), uint64(indices.size - 1))]


@nonallocating_kernel
def _count(indices: Integers, counts: Integers) -> None:
    """Count the entries of each row."""
    for p in range(indices.size):
        prefetch(counts, _index_ahead(indices, p, 2 * _LOOKAHEAD))
        counts[indices[p]] += uint64(1)


@nonallocating_kernel
def _distribute(columns: Lines, first: int, last: int, rows: Lines, cursors: Integers) -> None:
    """Copy the entries of some columns into their rows.

    An entry needs its row's cursor, and then the place that it points to: two cache misses.
    """
    indices = columns.indices
    for j in range(first, last):
        for p in range(*span(columns, j)):
            prefetch(cursors, _index_ahead(indices, p, 2 * _LOOKAHEAD))
            soon, place = cursors[_index_ahead(indices, p, _LOOKAHEAD)], cursors[indices[p]]
            prefetch(rows.indices, soon)
            cursors[indices[p]] = place + uint64(1)
            rows.indices[place] = j
            if columns.entry_mask:
                prefetch(rows.values, soon)
                rows.values[place] = columns.values[p]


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
