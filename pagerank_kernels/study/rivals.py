"""The rivals of the paper's Table 6, compiled: every step multiplies by all of A and of Aᵀ.

They take the steps of their oracles in `solvers.plain` and `solvers.baselines`, on one thread.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._jit import inlined, loop, summing
from .._types import Vector
from ..solvers.baselines import EASING, LEAST_L
from ..solvers.compiled import STEPS, Compiled, Tally, goes_on, note
from ..solvers.driver import normalised
from ..solvers.gradient import Gradient, curvature, zero_gradient
from ..solvers.nl1 import line_minimum, step_factor
from ..solvers.plain import vertex
from ..solvers.problem import Problem
from .passes import apply, apply_transposed, inner, project, squared_distance


class Point(NamedTuple):
    x: Vector
    r: Vector  # Ax
    g: Vector  # Aᵀr


def _first_point(problem: Problem) -> Point:
    x = vertex(problem.shape[1], 0)
    return Point(x, r := problem.apply(x), problem.apply_transposed(r))


@inlined
def _size(A: Gradient, at: Point) -> int:
    """`Problem.size`."""
    return A.matrix.columns.indices.size + max(at.x.size, at.r.size)


@loop
def _sfw_steps(
    A: Gradient, at: Point, spare: Vector, tally: Tally, until: int, limit: int, eps: float
) -> None:
    x, r, g = at
    while goes_on(tally, until, limit):
        weight, best, low = 2 / (tally.counts[STEPS] + 2), 0, math.inf
        for j in range(x.size):
            x[j] *= 1 - weight
            if g[j] < low:
                best, low = j, g[j]
        x[best] += weight
        apply(A, x, r, spare)
        apply_transposed(A, r, g)
        tally.running[0] = inner(r, r)
        note(tally, best, best, 2 * _size(A, at))
        if math.sqrt(tally.running[0]) <= eps:
            break


@loop
def _nl1_steps(
    A: Gradient,
    at: Point,
    spare: Vector,
    factor: float,
    gamma: float,
    tally: Tally,
    until: int,
    limit: int,
    eps: float,
) -> None:
    x, r, g = at
    while goes_on(tally, until, limit):
        giver, taker, high, low = 0, 0, -math.inf, math.inf
        for j in range(x.size):
            slope = g[j] + gamma * min(x[j], 0.0)
            if slope > high:
                giver, high = j, slope
            if slope < low:
                taker, low = j, slope
        if high > low:
            bend = max(curvature(A, giver, taker), 0.0)
            best = line_minimum(high - low, bend, gamma, x[giver], x[taker])
            t = min(factor * (high - low), best)
            x[giver], x[taker] = x[giver] - t, x[taker] + t
        apply(A, x, r, spare)
        apply_transposed(A, r, g)
        tally.running[0] = inner(r, r) + gamma * _squared_deficit(x)
        note(tally, giver, taker, 2 * _size(A, at))
        if math.sqrt(tally.running[0]) <= eps:
            break


@summing
def _squared_deficit(x: Vector) -> float:
    total = 0.0
    for j in range(x.size):
        total += x[j] * x[j] * (x[j] < 0)
    return total


@loop
def _projected_steps(
    A: Gradient,
    at: Point,
    spare: Vector,
    lead: Point,
    new: Point,
    numbers: Vector,
    fast: bool,
    tally: Tally,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Similar Triangles if `fast`, and otherwise projected gradient, for which `lead` is `at`.

    The iterate and the point of each gradient are mixtures of projected points. So are their
    products, and a step needs only those of the new point, and one more each time L doubles.
    """
    while goes_on(tally, until, limit):
        L, total, products = max(EASING * numbers[0], LEAST_L), numbers[1], 2
        while True:
            weight = (1 + math.sqrt(1 + 4 * L * total)) / (2 * L)
            share = weight / (total + weight)
            for j in range(new.x.size):
                new.x[j] = lead.x[j] - weight * ((1 - share) * at.g[j] + share * lead.g[j])
            project(new.x, lead.x, spare)
            apply(A, new.x, new.r, spare)
            if not squared_distance(new.r, lead.r) > L * squared_distance(new.x, lead.x):
                break
            L, products = 2 * L, products + 1
        apply_transposed(A, new.r, lead.g)
        _mix(lead.x, new.x, 1.0)
        _mix(lead.r, new.r, 1.0)
        if fast:
            for k in range(3):
                _mix(at[k], lead[k], share)
        numbers[0], numbers[1] = L, total + weight if fast else 0.0
        tally.running[0] = inner(at.r, at.r)
        note(tally, 0, 0, products * _size(A, at))
        if math.sqrt(tally.running[0]) <= eps:
            break


@inlined
def _mix(old: Vector, new: Vector, share: float) -> None:
    for i in range(old.size):
        old[i] = new[i] if share == 1 else old[i] + share * (new[i] - old[i])


class Rival(Compiled):
    """A run of `steps(A, at, spare, *more, …)`, which keeps the square of its residual."""

    def __init__(self, problem: Problem, steps: Callable[..., None], at: Point, *more: Any) -> None:
        A, self.at = zero_gradient(problem, two_sided=False), at
        super().__init__(problem, steps, A, at, np.zeros(at.x.size), *more)
        self.tally.running[0] = at.r @ at.r

    def estimate(self) -> float:
        return self.problem.unit * math.sqrt(self.tally.running[0])

    def point(self) -> Vector:
        return normalised(self.at.x.copy())

    def lower_bound(self) -> float:
        return self.problem.lower_bound(self.at.x)


def _nl1(problem: Problem, step: Any = "exact", gamma: float = 1.0) -> Rival:
    factor = step_factor(step, gamma, problem.column_bound)
    return Rival(problem, _nl1_steps, _first_point(problem), factor, float(gamma))


def _projected(problem: Problem, fast: bool) -> Rival:
    at, new = _first_point(problem), _first_point(problem)
    lead = _first_point(problem) if fast else at
    return Rival(problem, _projected_steps, at, lead, new, np.array([2.0, 0.0]), fast)


RIVALS: dict[str, Callable[..., Rival]] = {
    "sfw-ns": lambda problem: Rival(problem, _sfw_steps, _first_point(problem)),
    "nl1-ns": _nl1,
    "fgm": partial(_projected, fast=True),
    "pg": partial(_projected, fast=False),
}
