"""Rank a small graph with NumPy and SciPy alone, since compiling would take far longer."""

import math

import numpy as np
import scipy.sparse as sp

from ..core.driver import Accuracy, Method, normalised
from ..graphs.graph import Graph
from ..utils import Integers, Vector
from .certificate import accuracy_from_residual
from .chain import Chain

MAX_ENTRIES = 30_000  # nodes and links
MAX_WORK = 5e7  # entries in all steps together, if the walk mixes as slowly as it can: some 0.1 s
_STEP_OVERHEAD = 5000  # entries that could be read in the time that Python takes for a step


def is_small(graph: Graph, damping: float, eps: float) -> bool:
    """Return whether power iteration is sure to reach the residual `eps` in a moment."""
    entries = graph.n + graph.n_links
    steps = MAX_WORK / (entries + _STEP_OVERHEAD)
    return entries <= MAX_ENTRIES and damping < 1 and 2 * damping**steps <= eps


class SmallPower(Method):
    """The iteration of `Power`, on a SciPy matrix. `evaluate` gives the bounds of `certify`."""

    def __init__(self, graph: Graph, damping: float, teleport: Vector | None) -> None:
        n, degrees = graph.n, np.diff(graph.indptr)
        self.sources, self.dangling = np.repeat(np.arange(n), degrees), degrees == 0
        weights = np.ones(graph.n_links)
        if graph.weights is not None:
            largest = np.zeros(n)
            np.maximum.at(largest, self.sources, graph.weights)
            weights = graph.weights / largest[self.sources]
        totals = _sums(self.sources, weights, n, np.maximum(degrees, 1)[self.sources])
        teleport = np.full(n, 1 / n) if teleport is None else teleport
        scale = damping / np.maximum(totals, 1)
        self.chain = Chain(graph.indptr, graph.indices, weights, scale, teleport, damping)
        chances = scale[self.sources] * weights
        self.follow = sp.csc_array((chances, graph.indices, graph.indptr), shape=(n, n))
        self.x, self.r = teleport.copy(), self._residual(teleport)
        self.work = self.chain.entries

    def advance(self, until: int, target: float) -> None:
        last = min(until, self.nit + 100)
        while self.nit < last and self.estimate() > target:
            self.x += self.r
            inflow = self.follow @ self.r
            self.r = inflow - inflow.sum() * self.chain.teleport  # its entries must add up to 0
            self.nit, self.work = self.nit + 1, self.work + self.chain.entries

    def estimate(self) -> float:
        return float(np.abs(self.r).sum())

    def point(self) -> Vector:
        return normalised(self.x.copy())

    def refresh(self) -> None:
        self.x = self.point()
        self.r = self._residual(self.x)
        self.work += self.chain.entries

    def evaluate(self, x: Vector) -> Accuracy:
        return accuracy_from_residual(self.chain, self._residual(x))

    def _residual(self, x: Vector) -> Vector:
        """Compute r with the same roundings as `residual_vector`, by sums that are as exact."""
        _, targets, weights, scale, teleport, damping = self.chain
        inflow = _sums(targets, (x * scale)[self.sources] * weights, x.size, 1)
        jump = (damping * math.fsum(x[self.dangling]) + (1 - damping)) / math.fsum(teleport)
        return inflow + jump * teleport - x


def _sums(groups: Integers, terms: Vector, n: int, bound: Integers | int) -> Vector:
    """Add up the non-negative terms of each of n groups, whose sum is at most about `bound`.

    Adding and subtracting a power of two rounds each term to a grid, on which sums are exact. What
    that cuts off is below 2⁻⁵⁰·bound, so that adding it up causes errors of second order only.
    """
    grid = np.ldexp(1.0, np.frexp(bound)[1] + 1)
    coarse = (terms + grid) - grid
    sums = np.bincount(groups, coarse, n) + np.bincount(groups, terms - coarse, n)
    return sums.astype(np.float64)  # without any terms, NumPy gives integers
