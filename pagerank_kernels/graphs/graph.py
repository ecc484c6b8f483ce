"""The `Graph` type."""

from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from ..utils import Integers, Vector
from ..utils.jit import add_exactly, kernel

MAX_NODES = 2**31 - 1

Labels = Sequence[Any] | NDArray[Any]


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A directed graph, stored as the out-links of each node.

    Make one with `read_graph`, `load_graph`, `as_graph` or `Graph.from_links`.

    Attributes
    ----------
    indptr : int64 array, shape (n + 1,)
        The links of node i are at positions ``indptr[i]:indptr[i + 1]``. There may be more
        than 2³¹ in all.
    indices : uint32 array
        The target of each link, in ascending order within a node. Parallel links repeat it.
    weights : float64 array or None
        The positive weight of each link. None means that all are 1, and takes no memory.
    labels : sequence or None
        The name of each node. None means 0, 1, …, n − 1.
    """

    indptr: Integers
    indices: Integers
    weights: Vector | None = None
    labels: Labels | None = None

    def __post_init__(self) -> None:
        # Compiled code trusts these arrays, so that nothing malformed may get past this point.
        indptr = np.require(self.indptr, np.int64, ("C", "W"))
        check_node_count(indptr.size - 1)
        indices = np.asarray(self.indices)
        if indices.dtype.itemsize != 4 or indices.dtype.kind not in "iu":
            indices = _node_numbers("indices", indices, indptr.size - 1)
        indices = np.require(indices, requirements=("C", "W")).view(np.uint32)
        if indptr.ndim != 1 or indices.ndim != 1 or not _well_formed(indptr, indices):
            raise ValueError("indptr and indices must list each node's targets in ascending order")
        object.__setattr__(self, "indptr", indptr)
        object.__setattr__(self, "indices", indices)
        if self.labels is not None and len(self.labels) != self.n:
            raise ValueError(f"there are {len(self.labels)} labels for {self.n} nodes")
        if self.weights is not None:
            weights = np.require(self.weights, np.float64, ("C", "W"))
            if weights.shape != indices.shape or not _are_positive_and_finite(weights):
                raise ValueError("weights must hold one positive finite number for each link")
            object.__setattr__(self, "weights", weights)

    @classmethod
    def from_links(
        cls,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        n: int | None = None,
        labels: Labels | None = None,
    ) -> "Graph":
        """Make the graph with a link from node number ``sources[k]`` to ``targets[k]`` for each k.

        Parallel links add, self-loops stay, and links of weight zero are left out.

        Parameters
        ----------
        sources, targets : arrays of whole numbers
        weights : array, optional
            The weight of each link. By default all are 1.
        n : int, optional
            The number of nodes. By default it is that of the labels, or else as few as are needed.
        labels : sequence, optional
            A different name for each node.

        Returns
        -------
        Graph

        Examples
        --------
        >>> Graph.from_links([0, 1], [1, 2], labels=["a", "b", "c"])
        <Graph of 3 nodes and 2 links>
        """
        if labels is not None:
            labels = copy(labels)
            with suppress(TypeError):  # labels that cannot be hashed serve only for printing
                for label, uses in Counter(labels).most_common(1):
                    if uses > 1:
                        raise ValueError(f"{uses} nodes have the label {label!r}")
            n = len(labels) if n is None else n
        return assemble(sources, targets, weights, n, labels)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return self.indptr.size - 1

    @property
    def n_links(self) -> int:
        """The number of stored links."""
        return self.indices.size

    @cached_property
    def nodes(self) -> Sequence[Any]:
        """The label of each node, as plain Python values."""
        if self.labels is None:
            return range(self.n)
        return self.labels.tolist() if isinstance(self.labels, np.ndarray) else self.labels

    def index(self, label: Hashable) -> int:
        """Return the number of the node with this label."""
        if self.labels is None:
            if isinstance(label, int | np.integer) and 0 <= label < self.n:
                return int(label)
        elif label in self._numbers:
            return self._numbers[label]
        raise ValueError(f"the graph has no node {label!r}")

    @cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.nodes)}

    def without_zero_weights(self) -> "Graph":
        """Check `weights`, which may have been changed in place, and drop the links of weight 0."""
        weights = self.weights
        if weights is None or _are_positive_and_finite(weights):
            return self
        sources = np.repeat(np.arange(self.n), np.diff(self.indptr))
        return assemble(sources, self.indices, weights, self.n, self.labels)

    def adjacency(self) -> sp.csr_array:
        """Return the sparse matrix whose entry [i, j] is the total weight of the links i → j."""
        return self._matrix(np.ones(self.n_links) if self.weights is None else self.weights)

    def transition(self) -> sp.csr_array:
        """Return the matrix P of the random walk. The row of a dangling node is empty."""
        graph = self.without_zero_weights()
        return graph._matrix(graph.probabilities())

    def probabilities(self) -> Vector:
        """Return, for each link, the chance that a walker at its source follows it."""
        if self.weights is not None:
            return _shares(self.indptr, self.weights, np.empty_like(self.weights))
        degrees = np.diff(self.indptr)
        return np.repeat(1 / np.maximum(degrees, 1), degrees)

    def _matrix(self, values: Vector) -> sp.csr_array:
        index_type = np.int32 if self.n_links < 2**31 else np.int64
        arrays = values.copy(), self.indices.astype(index_type), self.indptr.astype(index_type)
        matrix = sp.csr_array(arrays, shape=(self.n, self.n))
        matrix.sum_duplicates()
        return matrix

    def __repr__(self) -> str:
        kind = "links" if self.weights is None else "weighted links"
        return f"<Graph of {self.n:,} nodes and {self.n_links:,} {kind}>"


def assemble(
    sources: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike | None,
    n: int | None,
    labels: Labels | None,
) -> Graph:
    """Sort links by their source into a `Graph`. The labels are trusted to be distinct."""
    tails = _node_numbers("sources", sources, MAX_NODES if n is None else n)
    heads = _node_numbers("targets", targets, MAX_NODES if n is None else n)
    values = None if weights is None else real_numbers(weights)
    if tails.shape != heads.shape or (values is not None and values.shape != tails.shape):
        raise ValueError("sources, targets and weights must have the same length")
    if n is None:
        n = int(max(tails.max(), heads.max())) + 1 if tails.size else 0
    check_node_count(n)
    pairs = tails.astype(np.uint64) << np.uint64(32) | heads
    if values is None:
        pairs.sort()
    else:
        _check_weights(values, tails, heads, labels)
        present = np.flatnonzero(values)
        order = present[np.argsort(pairs[present], kind="stable")]
        pairs, tails, values = pairs[order], tails[order], values[order]
    indptr = np.zeros(n + 1, np.int64)
    np.cumsum(np.bincount(tails, minlength=n), out=indptr[1:])
    if values is not None and np.all(values == 1):
        values = None
    return Graph(indptr, pairs.astype(np.uint32), values, labels)


def real_numbers(values: Any, name: str = "weights") -> Vector:
    try:
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.asarray(values, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def check_node_count(n: int) -> None:
    if not 0 <= n <= MAX_NODES:
        raise ValueError(f"a graph has from 0 to {MAX_NODES:,} nodes, not {n:,}")


def _node_numbers(name: str, values: ArrayLike, n: int) -> Integers:
    numbers = np.asarray(values)
    if numbers.ndim != 1 or (numbers.size and numbers.dtype.kind not in "iu"):
        raise ValueError(f"{name} must be a list of whole node numbers")
    if numbers.size and not 0 <= numbers.min() <= numbers.max() < n:
        wrong = numbers[(numbers < 0) | (numbers >= n)][0]
        raise ValueError(f"{name} holds {wrong}, which is not a node number from 0 to {n - 1}")
    return numbers.astype(np.uint32, copy=False)


def _are_positive_and_finite(weights: Vector) -> bool:
    return bool(0 < weights.min(initial=1) <= weights.max(initial=1) < np.inf)


def _check_weights(
    weights: Vector, tails: Integers, heads: Integers, labels: Labels | None
) -> None:
    wrong = np.flatnonzero(~((weights >= 0) & (weights < np.inf)))
    if wrong.size:
        k = wrong[0]
        tail, head = (i if labels is None else labels[i] for i in (tails[k], heads[k]))
        fault = "a negative" if -np.inf < weights[k] < 0 else "a non-finite"
        raise ValueError(f"the link {tail} → {head} has {fault} weight, {weights[k]:g}")


def _well_formed(indptr: Integers, indices: Integers) -> bool:
    """Tell whether the arrays list each node's targets, in ascending order."""
    if indptr[0] != 0 or indptr[-1] != indices.size or np.any(indptr[1:] < indptr[:-1]):
        return False
    descends = np.zeros(indices.size + 1, bool)
    np.less(indices[1:], indices[:-1], out=descends[1:-1])
    descends[indptr] = False  # the targets may step down where a node's links begin
    return not descends.any() and bool(indices.size == 0 or indices.max() < indptr.size - 1)


@kernel
def _shares(indptr: Integers, weights: Vector, shares: Vector) -> Vector:
    """Normalise each node's weights. Dividing by the largest first keeps their sum finite."""
    for i in range(indptr.size - 1):
        links = range(np.uint64(indptr[i]), np.uint64(indptr[i + 1]))
        largest = total = lost = 0.0
        for p in links:
            largest = max(largest, weights[p])
        for p in links:
            shares[p] = weights[p] / largest
            total, lost = add_exactly(total, lost, shares[p])
        for p in links:
            shares[p] /= total + lost
    return shares
