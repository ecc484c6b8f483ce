"""The surfer's Markov chain, in the form that the classical methods read."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from .._jit import inlined, kernel
from .._types import Integers, Vector
from ..graphs.components import closed_components, strong_components
from ..graphs.graph import Graph


class Chain(NamedTuple):
    """From node i the surfer follows its link p with chance ``scale[i] * weight(weights, p)``.

    The chances of a node's links add up to `damping`. Otherwise the surfer jumps to a node drawn
    from `teleport`. `weights` is empty if all are 1.
    """

    indptr: Integers
    indices: Integers
    weights: Vector
    scale: Vector
    teleport: Vector
    damping: float

    @property
    def entries(self) -> int:
        """The work of one pass over the matrix: its links and its diagonal."""
        return self.indices.size + self.scale.size


def make_chain(graph: Graph, damping: float, teleport: Vector | None) -> Chain:
    weights = np.empty(0) if graph.weights is None else graph.weights.copy()
    scale = _normalise(graph.indptr, weights, damping)
    teleport = np.full(graph.n, 1 / graph.n) if teleport is None else teleport
    return Chain(graph.indptr, graph.indices, weights, scale, teleport, damping)


def undamped_chain(graph: Graph, teleport: Vector | None) -> Chain:
    """The chain at damping 1, rewritten so that the surfer jumps again sooner or later.

    If a closed set of nodes holds the surfer, the links of one of them become the teleport
    distribution. The walk in the set is the same, but I − Pᵀ is now invertible.
    """
    chain = make_chain(graph, 1.0, teleport)
    components = strong_components(graph)
    closed = closed_components(graph, components)
    if closed.size == 0:
        return chain
    members = np.flatnonzero(components.of == closed[0])
    if closed.size > 1:
        raise _not_unique(graph, members[0], components.nodes[components.starts[closed[1]]])
    if teleport is not None:
        sources = np.flatnonzero(teleport)
        hops = dijkstra(graph.adjacency(), indices=sources, unweighted=True, min_only=True)
        if hops[members[0]] == np.inf:
            raise _not_unique(graph, members[0], sources[0])
    node = members[np.bincount(graph.indices, minlength=graph.n)[members].argmax()]
    links = slice(*graph.indptr[node : node + 2])
    jump = np.bincount(
        graph.indices[links], None if graph.weights is None else chain.weights[links], graph.n
    )
    indptr = graph.indptr.copy()
    indptr[node + 1 :] -= links.stop - links.start
    weights = None if graph.weights is None else np.delete(graph.weights, links)
    rest = Graph(indptr, np.delete(graph.indices, links), weights)
    return make_chain(rest, 1.0, jump / jump.sum())


def _not_unique(graph: Graph, i: int, j: int) -> ValueError:
    first, second = (graph.nodes[k] for k in sorted((i, j)))
    return ValueError(
        f"at damping 1 the answer is not unique: nodes {first!r} and {second!r} lie in separate "
        "closed classes, which the surfer never leaves; use a damping below 1"
    )


@inlined
def weight(weights: Vector, p: int) -> float:
    return weights[p] if weights.size else 1.0


@inlined
def add_exactly(total: float, lost: float, term: float) -> tuple[float, float]:
    """Add `term` to `total`, and to `lost` whatever that sum rounds away (Knuth's TwoSum)."""
    rounded = total + term
    kept = rounded - total
    return rounded, lost + ((total - (rounded - kept)) + (term - kept))


@kernel
def _normalise(indptr: Integers, weights: Vector, damping: float) -> Vector:
    """Divide each node's weights by the largest, so that their sum is finite; return `scale`."""
    scale = np.empty(indptr.size - 1)
    for i in range(scale.size):
        total, lost = float(indptr[i + 1] - indptr[i]), 0.0
        if weights.size and total:
            own = weights[indptr[i] : indptr[i + 1]]
            largest, total = own.max(), 0.0
            for p in range(own.size):
                own[p] /= largest
                total, lost = add_exactly(total, lost, own[p])
        scale[i] = damping / max(total + lost, 1.0)
    return scale
