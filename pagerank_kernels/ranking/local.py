"""Push for a sparse teleport vector, at a cost that is free of n, certificate included."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._types import Integers, Vector
from ..graphs.graph import Graph
from ..solvers.driver import Verdict, normalised
from ..solvers.kept import borrowed
from ..solvers.result import Status
from ..structures.vectors import SparseVector, entries_of
from .certificate import certify, residual_vector
from .chain import Chain, make_chain
from .choice import GAVE_UP
from .push import UNSEEN, Front, Push, empty_front


class LocalPush(Push):
    """It gives up once it has read more entries than its `budget`."""

    def __init__(self, chain: Chain, front: Front, v: SparseVector, budget: float) -> None:
        self.v, self.budget = v, budget
        front.r[v.nodes] = v.values
        super().__init__(chain, front, v.nodes)

    def advance(self, until: int, target: float) -> None:
        if self.budget < math.inf:
            until = min(until, self.nit + 256 + self.nit // 2)
        super().advance(until, target)

    def dead_end(self, eps: float) -> tuple[Status, str] | None:
        spent = self.work >= self.budget and self.estimate() > eps
        return GAVE_UP if spent else None

    def point(self) -> SparseVector:
        nodes = np.sort(self._reached()).astype(np.int64)
        return SparseVector(nodes, normalised(self.front.y[nodes] + self.front.r[nodes]), self.v.n)

    def judge(self, x: SparseVector) -> Verdict:
        return certify(*self._around(x)[1:])

    def refresh(self) -> None:
        nodes, chain, y = self._around(self.point())
        r = residual_vector(chain, y)
        self.clear()
        self.front.y[nodes], self.front.r[nodes] = y, r
        self._start(nodes[(y != 0) | (r != 0)])

    def clear(self) -> None:
        nodes = self._reached().astype(np.intp)
        self.front.y[nodes], self.front.r[nodes], self.front.status[nodes] = 0, 0, UNSEEN

    def _reached(self) -> Integers:
        return self.front.reached[: self.state["seen"]]

    def _around(self, x: SparseVector) -> tuple[Integers, Chain, Vector]:
        """The nodes at which the residual of x may be other than zero, their chain, and x on them.

        Those that hold nothing of x lose their links, which carry nothing.
        """
        chain, v = self.chain, self.v
        if x.is_crowded:
            return np.arange(x.n), chain._replace(teleport=np.asarray(v)), np.asarray(x)
        places, lengths = entries_of(chain.indptr, x.nodes)
        mentioned = np.concatenate([x.nodes, v.nodes, chain.indices[places]])
        nodes, numbers = np.unique(mentioned, return_inverse=True)
        own, sources, targets = np.split(numbers, np.cumsum([x.nodes.size, v.nodes.size]))
        indptr, (y, teleport) = np.zeros(nodes.size + 1, np.int64), np.zeros((2, nodes.size))
        indptr[own + 1], y[own], teleport[sources] = lengths, x.values, v.values
        weights = chain.weights[places] if chain.weights.size else chain.weights
        arrays = indptr.cumsum(), targets.astype(np.uint32), weights, chain.scale[nodes], teleport
        return nodes, Chain(*arrays, chain.damping), y


def _chain_without_v(graph: Graph, damping: float) -> Chain:
    return make_chain(graph, damping, np.zeros(0))


@contextmanager
def local_push(
    graph: Graph, damping: float, v: SparseVector, budget: float = math.inf
) -> Iterator[LocalPush]:
    with borrowed(graph, damping, _chain_without_v, empty_front) as (chain, front):
        yield (run := LocalPush(chain, front, v, budget))
        run.clear()
