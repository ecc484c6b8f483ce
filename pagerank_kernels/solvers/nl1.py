"""NL1: gradient descent in the ℓ₁ norm, which moves mass between two coordinates a step.

It minimises ``f(x) = ½‖Ax‖₂² + (γ/2)‖min(x, 0)‖₂²`` over the plane eᵀx = 1. The answer is the
positive part of x, rescaled to sum to 1.
"""

import math
from typing import Any

import numpy as np

from ..core.driver import STALLED, Point, StopReason, normalised
from ..structures.blocks import prefetch
from ..structures.vectors import SparseVector
from ..utils import Vector, checks
from ..utils.jit import inlined, nonallocating_kernel
from .compiled import CompiledSolver, Counters, record_step, within_budget
from .gradient import (
    Gradient,
    add_to_entry,
    entry,
    highest,
    lowest,
    move_coordinate,
    move_teleport,
    pair_curvature,
    recompute,
    recompute_at,
    teleport_chance,
    zero_gradient,
)
from .gram import add_column
from .gram.scatter import prefetch_step
from .problem import Problem


def step_factor(step: Any, gamma: float, column_bound: float) -> float:
    """Return the c for which a step moves c times the spread, unless the line minimum is nearer."""
    if isinstance(step, str):
        exact = checks.one_of("step", step, ("exact", "lemma")) == "exact"
        return math.inf if exact else 1 / (4 * (column_bound + gamma / 2))
    return checks.positive("step", step)


@inlined
def line_minimum(
    spread: float, curvature: float, gamma: float, giver: float, taker: float
) -> float:
    """Return the amount t, passed from a coordinate `giver` to one `taker`, that minimises f.

    The slope starts at −spread and grows at the rate `curvature`, plus γ for each of the two that
    is negative at the time: the giver once t passes `giver`, and the taker until t = −`taker`.
    """
    empty, filled = max(giver, 0.0), max(-taker, 0.0)
    early, late = min(empty, filled), max(empty, filled)
    if spread <= (curvature + gamma) * early:
        return spread / (curvature + gamma)
    spread -= (curvature + gamma) * early
    between = curvature + 2 * gamma if empty < filled else curvature
    if spread < between * (late - early):
        return early + spread / between
    return late + (spread - between * (late - early)) / (curvature + gamma)


@inlined
def _shift(x: Vector, gamma: float, i: int, t: float) -> tuple[float, float]:
    """Add t to x_i. Return what the penalty adds to G_i, and to 2f beyond its tangent."""
    before, after = min(x[i], 0.0), min(x[i] + t, 0.0)
    x[i] += t
    return gamma * (after - before), gamma * (after * after - before * before - 2 * before * t)


@nonallocating_kernel
def _steps(
    gradient: Gradient,
    x: Vector,
    factor: float,
    gamma: float,
    counters: Counters,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Take NL1 steps until √(2f) ≤ eps, or the budget is spent.

    Parameters
    ----------
    gradient : Gradient
        The gradient of f at x, updated in place.
    x : array
        The iterate, updated in place.
    factor : float
        From `step_factor`.
    gamma : float
        The weight of the penalty on negative entries.
    counters, until, limit
        As for `within_budget`. `counters.running` holds 2f.
    eps : float

    References
    ----------
    Anikin, Gasnikov, Gornov, Kamzolov, Maximov and Nesterov (2022), "Efficient numerical methods to
    solve sparse linear equations with application to PageRank".
    """
    matrix, gram, tree, teleport = gradient
    while within_budget(counters, until, limit):
        (giver, high), (taker, low) = highest(tree, teleport), lowest(tree, teleport)
        spread, work = high - low, 1
        if spread > 0:
            for i in giver, taker:
                prefetch(x, i)
                prefetch_step(matrix, tree, i)
            curvature = max(pair_curvature(matrix, teleport, giver, taker), 0.0)
            t = min(factor * spread, line_minimum(spread, curvature, gamma, x[giver], x[taker]))
            change = t * (t * curvature - 2 * spread)
            for i, amount in (giver, -t), (taker, t):
                slope, penalty = _shift(x, gamma, i, amount)
                work += add_column(matrix, gram, tree, i, amount)
                move_coordinate(matrix, teleport, i, amount)
                if slope:
                    add_to_entry(tree, teleport, i, slope)
                change += penalty
            chance = teleport_chance(teleport, taker) - teleport_chance(teleport, giver)
            work += move_teleport(tree, teleport, t * chance)
            counters.running[0] += change
        record_step(counters, giver, taker, work)
        if math.sqrt(max(counters.running[0], 0.0)) <= eps:
            break


class NL1(CompiledSolver):
    """A run of NL1 from the vertex `start`, in a `workspace` like that of `SFW`. It tracks 2f.

    If a system has no solution, f is least outside the simplex. The checkpoints then shift the
    point at which the penalty begins, from 0 to x = `penalty_shift`, by the method of multipliers.
    The loop need not know: it works on `slack` = x − `penalty_shift`.
    """

    def __init__(
        self,
        problem: Problem,
        step: Any = "exact",
        gamma: float = 1.0,
        start: int = 0,
        workspace: tuple[Gradient, Vector] | None = None,
    ) -> None:
        self.gamma = checks.positive("gamma", gamma)
        factor = step_factor(step, self.gamma, problem.column_bound)
        self.start, n = start, problem.shape[1]
        workspace = workspace or (zero_gradient(problem, two_sided=True), np.zeros(n))
        self.gradient, self.slack = workspace
        self.horizon_tree = self.gradient.tree
        self.penalty_shift: Vector | float = 0.0
        super().__init__(problem, _steps, self.gradient, self.slack, factor, self.gamma)
        self.slack[start] = 1
        recompute_at(self.gradient, SparseVector(np.array([start]), np.ones(1), n))
        self.counters.running[0] = entry(self.gradient.tree, self.gradient.teleport, start)
        self._last_exact = self.estimate()  # when the sums were last recomputed
        self._stalled = False

    @property
    def x(self) -> Vector:
        """Return the iterate, which may have negative entries."""
        return self.slack + self.penalty_shift

    def advance(self, until: int, target: float) -> None:
        # A running sum that has fallen to 10⁻¹² of its first value is mostly rounding error.
        unreliable = 1e-6 * self._last_exact
        super().advance(until, max(target, unreliable) if target >= 0 else target)
        if target < self.estimate() <= unreliable and target >= 0:
            self.refresh()

    def estimate(self) -> float:
        return self.problem.unit * math.sqrt(max(self.counters.running[0], 0))

    def point(self) -> Point:
        return normalised(self.x)

    def refresh(self) -> None:
        x, below = self.x, np.minimum(self.slack, 0)
        recompute(self.gradient, x, self.gamma * below)
        self.counters.running[0] = np.sum(self.problem.apply(x) ** 2) + self.gamma * (below @ below)
        self._last_exact = self.estimate()

    def checkpoint(self) -> None:
        """Shift the penalty if there is no solution, recompute the sums, and notice a stall."""
        super().checkpoint()
        before = self._last_exact
        if self._lower > 1e-12 * self.problem.unit:
            x, self.penalty_shift = self.x, np.maximum(-self.slack, 0)
            self.slack[:] = x - self.penalty_shift
        self.refresh()
        no_gain = self._last_exact >= before and np.ndim(self.penalty_shift) == 0
        self._stalled = no_gain and self.nit >= 1 << 22

    def lower_bound(self) -> float:
        return self.problem.lower_bound(self.x)

    def stop_reason(self, eps: float) -> StopReason | None:
        return super().stop_reason(eps) or (STALLED if self._stalled else None)
