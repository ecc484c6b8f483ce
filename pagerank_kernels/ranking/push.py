"""Forward push: hand a node's unsettled mass on to its targets, wherever enough has gathered."""

from typing import Any, NamedTuple

import numpy as np

from .._jit import bind, inlined, loop
from .._types import Integers, Vector
from ..solvers.driver import SLICE, Method, Point, normalised
from .certificate import residual_vector
from .chain import Chain, weight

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


class Front(NamedTuple):
    y: Vector
    r: Vector
    status: Integers
    reached: Integers  # the nodes that have ever held mass
    queue: Integers  # a ring of the nodes that are due


def empty_front(chain: Chain) -> Front:
    n = chain.scale.size
    return Front(np.zeros(n), np.zeros(n), np.zeros(n, np.uint8), *np.empty((2, n), np.uint32))


class Push(Method):
    """Solve y = v + αPᵀy, keeping its residual r. A step is one push.

    When no node is due, the threshold falls to a quarter of the average over the nodes that mass
    has reached. No step looks at any other node.
    """

    def __init__(self, chain: Chain, front: Front | None = None, sources: Any = None) -> None:
        """A `front` that is given has the teleport vector in r, at `sources`, and is else empty."""
        if front is None:
            front, sources = empty_front(chain), np.flatnonzero(chain.teleport)
            front.r[:] = chain.teleport
        self.chain, self.front = chain, front
        self.state = np.zeros(1, _STATE)[0]
        self._push = bind(_push, (chain, self.front, self.state), 0, 0.0)
        self._start(sources)

    def advance(self, until: int, target: float) -> None:
        self._push(until, target)
        self.nit, self.work = int(self.state["nit"]), int(self.state["work"])

    def estimate(self) -> float:
        return float(self.state["estimate"])

    def point(self) -> Point:
        return normalised(self.front.y + self.front.r)

    def refresh(self) -> None:
        self.front.y[:] = self.point()
        self.front.r[:] = residual_vector(self.chain, self.front.y)
        self.front.status[:] = UNSEEN
        self._start(np.flatnonzero((self.front.y != 0) | (self.front.r != 0)))

    def _start(self, nodes: Integers) -> None:
        _, r, status, reached, _ = self.front
        status[nodes] = IDLE
        reached[: nodes.size] = nodes
        self.state["seen"], self.state["length"] = nodes.size, 0
        self.state["estimate"] = 2 * np.abs(r[nodes]).sum()


@loop
def _push(chain: Chain, front: Front, state: Any, until: int, target: float) -> None:
    indptr, indices, weights, scale, _, _ = chain
    y, r, status, reached, queue = front
    pause = state.work + SLICE
    while state.nit < until and state.work < pause:
        if state.length == 0:
            _lower_threshold(chain, front, state)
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
                _enqueue(front, state, j)
        state.nit += 1
        state.work += _cost(chain, i)


@inlined
def _cost(chain: Chain, i: int) -> int:
    return 1 + chain.indptr[i + 1] - chain.indptr[i]


@inlined
def _enqueue(front: Front, state: Any, i: int) -> None:
    tail = state.head + state.length
    front.queue[tail if tail < front.queue.size else tail - front.queue.size] = i
    front.status[i] = QUEUED
    state.length += 1


@inlined
def _lower_threshold(chain: Chain, front: Front, state: Any) -> None:
    pending, settled, entries = 0.0, 0.0, 0
    for i in front.reached[: state.seen]:
        pending, settled = pending + abs(front.r[i]), settled + front.y[i]
        entries += _cost(chain, i)
    state.threshold, state.estimate = pending / entries / 4, 2 * pending / (settled + pending)
    for i in front.reached[: state.seen]:
        if abs(front.r[i]) > state.threshold * _cost(chain, i):
            _enqueue(front, state, i)
    state.work += state.seen
