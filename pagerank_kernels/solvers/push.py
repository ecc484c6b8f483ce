"""Forward push: hand each node's unsettled mass on to its targets, the larger amounts first."""

from typing import Any

import numpy as np

from .._jit import bind, loop
from .._types import Integers, Vector
from .certificate import residual_vector
from .chain import Chain, normalised, weight
from .driver import SLICE, Method

_STATE = np.dtype(
    [
        ("threshold", "f8"),  # a node is due once it has this much pending for each entry read
        ("pending", "f8"),  # ‖r‖₁
        ("settled", "f8"),  # ‖y‖₁
        ("seen", "i8"),  # the number of nodes that mass has reached
        ("next", "i8"),  # where the scan of those nodes stands
        ("nit", "i8"),
        ("work", "i8"),
    ],
    align=True,
)


class Push(Method):
    """Solve y = v + αPᵀy, keeping its residual r. A step is one push.

    It scans only the nodes that mass has reached, and pushes those that hold at least half
    the average amount for each entry that the push would read.
    """

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        n = chain.scale.size
        self.y, self.r = np.zeros(n), chain.teleport.copy()
        self.reached, self.known = np.empty(n, np.uint32), np.empty(n, bool)
        self.state = np.zeros(1, _STATE)[0]
        self._start()
        arrays = self.y, self.r, self.reached, self.known
        self._push = bind(_push, (chain, *arrays, self.state), 0, 0.0)

    def advance(self, until: int, target: float) -> None:
        self._push(until, target)
        self.nit, self.work = int(self.state["nit"]), int(self.state["work"])

    def estimate(self) -> float:
        return 2 * float(self.state["pending"] / (self.state["settled"] + self.state["pending"]))

    def point(self) -> Vector:
        return normalised(self.y + self.r)

    def refresh(self) -> None:
        self.y[:] = self.point()
        self.r[:] = residual_vector(self.chain, self.y)
        self._start()

    def _start(self) -> None:
        self.known[:] = (self.y != 0) | (self.r != 0)
        nodes = np.flatnonzero(self.known)
        self.reached[: nodes.size] = nodes
        self.state["next"] = self.state["seen"] = nodes.size
        self.state["pending"], self.state["settled"] = np.abs(self.r).sum(), self.y.sum()


@loop
def _push(
    chain: Chain,
    y: Vector,
    r: Vector,
    reached: Integers,
    known: Integers,
    state: Any,
    until: int,
    target: float,
) -> None:
    indptr, indices, weights, scale, _, _ = chain
    k, seen, nit, work = state["next"], state["seen"], state["nit"], state["work"]
    threshold, pause = state["threshold"], work + SLICE
    while nit < until and work < pause:
        if k == seen:
            pending, settled, entries = 0.0, 0.0, 0
            for i in reached[:seen]:
                pending, settled = pending + abs(r[i]), settled + y[i]
                entries += indptr[i + 1] - indptr[i] + 1
            k, threshold = 0, 0.5 * pending / entries
            state["pending"], state["settled"] = pending, settled
            if 2 * (pending / (settled + pending)) <= target:
                break
        i = reached[k]
        k += 1
        start, stop = np.uint64(indptr[i]), np.uint64(indptr[i + 1])
        cost = 1 + np.int64(stop - start)
        if abs(r[i]) >= threshold * cost:
            share = r[i] * scale[i]
            y[i] += r[i]
            r[i] = 0.0
            for p in range(start, stop):
                j = indices[p]
                r[j] += share * weight(weights, p)
                if not known[j]:
                    known[j], reached[seen] = True, j
                    seen += 1
            nit, work = nit + 1, work + cost
    state["next"], state["seen"], state["nit"], state["work"] = k, seen, nit, work
    state["threshold"] = threshold
