"""Forward push: hand each node's unsettled mass on to its targets, the larger amounts first."""

import numpy as np

from .._jit import bind, loop
from .._types import Integers, Vector
from .chain import Chain, weight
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
    """Solve y = v + αPᵀy, keeping the residual r ≥ 0. A step is one push.

    It scans only the nodes that mass has reached, and pushes those that hold at least half
    the average amount for each entry that the push would read.
    """

    def __init__(self, chain: Chain) -> None:
        n, sources = chain.scale.size, np.flatnonzero(chain.teleport)
        self.y, self.r = np.zeros(n), chain.teleport.copy()
        reached = np.empty(n, np.uint32)
        reached[: sources.size] = sources
        self.state = np.zeros(1, _STATE)[0]
        self.state["pending"], self.state["seen"] = 1.0, sources.size
        arrays = self.y, self.r, reached, self.r > 0
        self._push = bind(_push, (chain, *arrays, self.state), 0, 0.0)

    def advance(self, until: int, target: float) -> None:
        self._push(until, target)
        self.nit, self.work = int(self.state["nit"]), int(self.state["work"])

    def estimate(self) -> float:
        return 2 * float(self.state["pending"] / (self.state["settled"] + self.state["pending"]))

    def point(self) -> Vector:
        x = self.y + self.r
        return x / x.sum()


@loop
def _push(
    chain: Chain,
    y: Vector,
    r: Vector,
    reached: Integers,
    known: Integers,
    state: np.void,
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
                pending, settled = pending + r[i], settled + y[i]
                entries += indptr[i + 1] - indptr[i] + 1
            k, threshold = 0, 0.5 * pending / entries
            state["pending"], state["settled"] = pending, settled
            if 2 * (pending / (settled + pending)) <= target:
                break
        i = reached[k]
        k += 1
        start, stop = np.uint64(indptr[i]), np.uint64(indptr[i + 1])
        cost = 1 + np.int64(stop - start)
        if r[i] >= threshold * cost:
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
