"""Vectors with few non-zeros, and products that cost what they touch."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..utils import Integers, Vector
from .sparse import Matrix, multiply, shape_of


@dataclass(frozen=True, eq=False)
class SparseVector:
    """n numbers, which are zero except perhaps at `nodes`, an ascending array."""

    nodes: Integers
    values: Vector
    n: int

    def __array__(self, dtype: Any = None, copy: Any = None) -> Vector:
        dense = np.zeros(self.n, dtype)
        dense[self.nodes] = self.values
        return dense

    @property
    def prefers_dense(self) -> bool:
        """Return whether a pass over all n costs less than sorting what the nodes lead to."""
        return 16 * self.nodes.size > self.n


def sparse_sum(n: int, *parts: tuple[Integers, Vector]) -> SparseVector:
    """Add up pairs of nodes and values, in the order given. A node stays if its sum is zero.

    The result may also list nodes between the given ones, with the value zero.
    """
    nodes, values = map(np.concatenate, zip(*parts, strict=True))
    first, last = int(nodes.min(initial=n)), int(nodes.max(initial=0))
    if 0 <= last - first < 4 * nodes.size:  # they lie so close together that no sorting is needed
        sums = np.bincount(nodes - first, values).astype(float, copy=False)
        return SparseVector(np.arange(first, last + 1), sums, n)
    nodes, places = np.unique(nodes, return_inverse=True)
    return SparseVector(nodes, np.bincount(places, values).astype(float, copy=False), n)


def entry_positions(indptr: Integers, lines: Integers) -> tuple[Integers, Integers]:
    """Return the positions of all entries in these lines, and the length of each line."""
    starts = indptr[lines].astype(np.int64)
    lengths = indptr[lines + 1].astype(np.int64) - starts
    offsets = np.repeat(starts + lengths - lengths.cumsum(), lengths)
    return offsets + np.arange(lengths.sum()), lengths


def sparse_multiply(matrix: Matrix, x: SparseVector, transposed: bool = False) -> SparseVector:
    """Return Mx or Mᵀx, equal to `multiply` to the last bit.

    Its nodes include all that `x.nodes` lead to.
    """
    lines = matrix.rows if transposed else matrix.columns
    n = shape_of(matrix)[int(transposed)]
    if x.prefers_dense:
        return SparseVector(np.arange(n), multiply(matrix, np.asarray(x), transposed), n)
    places, lengths = entry_positions(lines.indptr, x.nodes)
    targets = lines.indices[places].astype(np.int64)
    columns = targets if transposed else np.repeat(x.nodes, lengths)
    values = lines.values[places & lines.entry_mask | columns & lines.column_mask]
    terms = np.repeat(x.values, lengths) * values
    if matrix.shift:
        targets = np.insert(targets, ends := lengths.cumsum(), x.nodes)
        terms = np.insert(terms, ends, -matrix.shift * x.values)
    return sparse_sum(n, (targets, terms))
