"""Forward push: hand a node's unsettled mass on to its targets, wherever enough has gathered.

`Push` works on arrays of its own. `LocalPush` works in a cached workspace, so that a query with few
teleport nodes costs only what it touches.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ..core.driver import CHUNK_WORK, Accuracy, Method, Point, StopReason, normalised
from ..core.workspace import cached_workspace
from ..graphs.graph import Graph
from ..structures.vectors import SparseVector, entry_positions
from ..utils import Integers, Vector
from ..utils.jit import inlined, nonallocating_kernel, precompile
from .certificate import certify, residual_vector
from .chain import Chain, make_chain, weight
from .choice import SWITCH_METHOD

UNSEEN, IDLE, QUEUED = 0, 1, 2

_STATE = np.dtype(
    [
        ("threshold", "f8"),  # a node is due once it holds this much for each entry of its push
        ("estimate", "f8"),  # as it stood when the threshold was set
        ("seen", "i8"),  # the length of `reached`
        ("head", "i8"),  # of the queue
        ("length", "i8"),
        ("nit", "i8"),
        ("work", "i8"),
    ],
    align=True,
)


class PushWorkspace(NamedTuple):
    """The solution y so far, its residual r, and the queue of nodes to push from."""

    y: Vector
    r: Vector
    status: Integers
    reached: Integers  # the nodes that have ever held mass
    queue: Integers  # a ring of the nodes that are due


def empty_workspace(chain: Chain) -> PushWorkspace:
    n = chain.scale.size
    return PushWorkspace(
        np.zeros(n), np.zeros(n), np.zeros(n, np.uint8), *np.empty((2, n), np.uint32)
    )


class Push(Method):
    """Solve y = v + αPᵀy, keeping its residual r. A step is one push.

    When no node is due, the threshold falls to a quarter of the average over the nodes that mass
    has reached. No step looks at any other node.
    """

    def __init__(
        self, chain: Chain, workspace: PushWorkspace | None = None, sources: Any = None
    ) -> None:
        """Start a run.

        A `workspace` that is given holds only the teleport vector, in r at `sources`.
        """
        if workspace is None:
            workspace, sources = empty_workspace(chain), np.flatnonzero(chain.teleport)
            workspace.r[:] = chain.teleport
        self.chain, self.workspace = chain, workspace
        self.state = np.zeros(1, _STATE)[0]
        self._push = precompile(_push, (chain, self.workspace, self.state), 0, 0.0)
        self._start(sources)

    def advance(self, until: int, target: float) -> None:
        self._push(until, target)
        self.nit, self.work = int(self.state["nit"]), int(self.state["work"])

    def estimate(self) -> float:
        return float(self.state["estimate"])

    def point(self) -> Point:
        return normalised(self.workspace.y + self.workspace.r)

    def refresh(self) -> None:
        self.workspace.y[:] = self.point()
        self.workspace.r[:] = residual_vector(self.chain, self.workspace.y)
        self.workspace.status[:] = UNSEEN
        self._start(np.flatnonzero((self.workspace.y != 0) | (self.workspace.r != 0)))

    def _start(self, nodes: Integers) -> None:
        """Empty the queue, and mark these nodes as the ones that hold mass."""
        _, r, status, reached, _ = self.workspace
        status[nodes] = IDLE
        reached[: nodes.size] = nodes
        self.state["seen"], self.state["length"] = nodes.size, 0
        self.state["estimate"] = 2 * np.abs(r[nodes]).sum()


@nonallocating_kernel
def _push(chain: Chain, workspace: PushWorkspace, state: Any, until: int, target: float) -> None:
    """Push until the estimate is at most `target`, `until` steps are taken, or a chunk is done.

    A push moves a node's residual into y, and adds its shares to the residuals of its targets.

    Parameters
    ----------
    chain : Chain
    workspace : PushWorkspace
        Updated in place.
    state : record
        The threshold, the queue's ends and the counts, with the fields of `_STATE`.
    until : int
    target : float

    References
    ----------
    Andersen, Chung and Lang (2006), "Local graph partitioning using PageRank vectors".
    """
    indptr, indices, weights, scale, _, _ = chain
    y, r, status, reached, queue = workspace
    work_limit = state.work + CHUNK_WORK
    while state.nit < until and state.work < work_limit:
        if state.length == 0:
            _lower_threshold(chain, workspace, state)
            if state.estimate <= target or state.length == 0:
                break
        i = queue[state.head]
        state.head = state.head + 1 if state.head + 1 < queue.size else 0
        state.length -= 1
        share, threshold = r[i] * scale[i], state.threshold
        y[i], r[i], status[i] = y[i] + r[i], 0.0, IDLE
        for p in range(np.uint64(indptr[i]), np.uint64(indptr[i + 1])):
            j = indices[p]
            r[j] += share * weight(weights, p)
            if status[j] == UNSEEN:
                status[j], reached[state.seen] = IDLE, j
                state.seen += 1
            if (status[j] == IDLE) & (abs(r[j]) > threshold * _cost(chain, j)):
                _enqueue(workspace, state, j)
        state.nit += 1
        state.work += _cost(chain, i)


@inlined
def _cost(chain: Chain, i: int) -> int:
    """Return the number of entries that a push from node i reads."""
    return 1 + chain.indptr[i + 1] - chain.indptr[i]


@inlined
def _enqueue(workspace: PushWorkspace, state: Any, i: int) -> None:
    tail = state.head + state.length
    workspace.queue[tail if tail < workspace.queue.size else tail - workspace.queue.size] = i
    workspace.status[i] = QUEUED
    state.length += 1


@inlined
def _lower_threshold(chain: Chain, workspace: PushWorkspace, state: Any) -> None:
    """Set a new threshold and estimate, and queue the nodes that are above the threshold."""
    pending, settled, entries = 0.0, 0.0, 0
    for i in workspace.reached[: state.seen]:
        pending, settled = pending + abs(workspace.r[i]), settled + workspace.y[i]
        entries += _cost(chain, i)
    state.threshold, state.estimate = pending / entries / 4, 2 * pending / (settled + pending)
    for i in workspace.reached[: state.seen]:
        if abs(workspace.r[i]) > state.threshold * _cost(chain, i):
            _enqueue(workspace, state, i)
    state.work += state.seen


class LocalPush(Push):
    """Push from a sparse teleport vector. It stops once it has read `budget` entries."""

    def __init__(
        self, chain: Chain, workspace: PushWorkspace, v: SparseVector, budget: float
    ) -> None:
        self.v, self.budget = v, budget
        workspace.r[v.nodes] = v.values
        super().__init__(chain, workspace, v.nodes)

    def advance(self, until: int, target: float) -> None:
        if self.budget < math.inf:
            until = min(until, self.nit + 256 + self.nit // 2)
        super().advance(until, target)

    def stop_reason(self, eps: float) -> StopReason | None:
        spent = self.work >= self.budget and self.estimate() > eps
        return SWITCH_METHOD if spent else None

    def point(self) -> SparseVector:
        nodes = np.sort(self._reached()).astype(np.int64)
        return SparseVector(
            nodes, normalised(self.workspace.y[nodes] + self.workspace.r[nodes]), self.v.n
        )

    def evaluate(self, x: SparseVector) -> Accuracy:
        """Certify x, reading only the links of its nodes."""
        return certify(*self._neighbourhood(x)[1:])

    def refresh(self) -> None:
        nodes, chain, y = self._neighbourhood(self.point())
        r = residual_vector(chain, y)
        self.clear()
        self.workspace.y[nodes], self.workspace.r[nodes] = y, r
        self._start(nodes[(y != 0) | (r != 0)])

    def clear(self) -> None:
        """Zero all that the run has touched in the workspace."""
        nodes = self._reached().astype(np.intp)
        y, r, status, _, _ = self.workspace
        y[nodes], r[nodes], status[nodes] = 0, 0, UNSEEN

    def _reached(self) -> Integers:
        return self.workspace.reached[: self.state["seen"]]

    def _neighbourhood(self, x: SparseVector) -> tuple[Integers, Chain, Vector]:
        """Return the nodes at which the residual of x may be non-zero, their chain, and x on them.

        Those that hold nothing of x lose their links, which carry nothing.
        """
        chain, v = self.chain, self.v
        if x.prefers_dense:
            return np.arange(x.n), chain._replace(teleport=np.asarray(v)), np.asarray(x)
        places, lengths = entry_positions(chain.indptr, x.nodes)
        mentioned = np.concatenate([x.nodes, v.nodes, chain.indices[places]])
        nodes, numbers = np.unique(mentioned, return_inverse=True)
        own, sources, targets = np.split(numbers, np.cumsum([x.nodes.size, v.nodes.size]))
        indptr, (y, teleport) = np.zeros(nodes.size + 1, np.int64), np.zeros((2, nodes.size))
        indptr[own + 1], y[own], teleport[sources] = lengths, x.values, v.values
        weights = chain.weights[places] if chain.weights.size else chain.weights
        arrays = indptr.cumsum(), targets.astype(np.uint32), weights, chain.scale[nodes], teleport
        return nodes, Chain(*arrays, chain.damping), y


def _chain_without_v(graph: Graph, damping: float) -> Chain:
    """Build the part of the chain that all teleport vectors share."""
    return make_chain(graph.without_zero_weights(), damping, np.zeros(0))


@contextmanager
def local_push(
    graph: Graph, damping: float, v: SparseVector, budget: float = math.inf
) -> Iterator[LocalPush]:
    """Set up push in a cached workspace, which is zeroed again on exit."""
    cached = cached_workspace(graph, (damping,), _chain_without_v, empty_workspace)
    with cached as (chain, workspace):
        yield (run := LocalPush(chain, workspace, v, budget))
        run.clear()
