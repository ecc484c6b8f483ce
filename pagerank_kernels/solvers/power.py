"""Power iteration: move the whole distribution one step of the walk at a time."""

import math

import numpy as np

from .._jit import bind, loop
from .._types import Vector
from .chain import Chain, weight
from .driver import SLICE, Method


class Power(Method):
    """At damping 1 half the mass stays put at each step, so that a periodic walk settles too."""

    def __init__(self, chain: Chain) -> None:
        self.x = chain.teleport.copy()
        self.entries = chain.entries
        self.residual = 2.0
        self._steps = bind(_steps, (chain, self.x, np.empty_like(self.x)), 0, 0.0)

    def advance(self, until: int, target: float) -> None:
        steps, self.residual = self._steps(min(until - self.nit, 1 + SLICE // self.entries), target)
        self.nit += steps
        self.work += steps * self.entries

    def estimate(self) -> float:
        return self.residual

    def point(self) -> Vector:
        return self.x / self.x.sum()


@loop
def _steps(chain: Chain, x: Vector, moved: Vector, most: int, target: float) -> tuple[int, float]:
    indptr, indices, weights, scale, teleport, damping = chain
    lazy = 0.5 if damping == 1 else 0.0
    steps, residual = 0, math.inf
    while steps < most and residual > target:
        moved[:] = 0.0
        jump = 0.0
        for i in range(x.size):
            start, stop = np.uint64(indptr[i]), np.uint64(indptr[i + 1])
            jump += x[i] * (1 - damping * (start < stop))
            share = x[i] * scale[i]
            for p in range(start, stop):
                moved[indices[p]] += share * weight(weights, p)
        change = 0.0
        for i in range(x.size):
            new = moved[i] + jump * teleport[i]
            change += abs(new - x[i])
            x[i] = lazy * x[i] + (1 - lazy) * new
        steps, residual = steps + 1, damping * change
    return steps, residual
