"""The full-gradient methods of the paper's Table 6, compiled.

Every step multiplies by all of A and of Aᵀ, on one thread. They take the same steps as their NumPy
definitions in `plain` and `baselines`. The loops come first, then the solvers that run them, and
then the products and the projection that they share.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.driver import normalised
from ..structures.sparse import Lines, value
from ..utils import Vector
from ..utils.jit import inlined, int64, nonallocating_kernel, reduction_kernel, subroutine, uint64
from .baselines import L_DECAY, MIN_L
from .compiled import STEPS, CompiledSolver, Counters, record_step, within_budget
from .gradient import Gradient, Teleport, pair_curvature, teleport_chance, zero_gradient
from .nl1 import line_minimum, step_factor
from .plain import vertex
from .problem import Problem


class Iterate(NamedTuple):
    x: Vector
    r: Vector  # Ax
    g: Vector  # Aᵀr


def _first_iterate(problem: Problem) -> Iterate:
    x = vertex(problem.shape[1], 0)
    return Iterate(x, r := problem.apply(x), problem.apply_transposed(r))


@inlined
def _product_work(A: Gradient, current: Iterate) -> int:
    """Return the work of one product with A, as `Problem.size` does."""
    return A.matrix.columns.indices.size + max(current.x.size, current.r.size)


@nonallocating_kernel
def _sfw_steps(
    A: Gradient,
    current: Iterate,
    scratch: Vector,
    counters: Counters,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Take Frank–Wolfe steps, recomputing the whole gradient after each."""
    x, r, g = current
    while within_budget(counters, until, limit):
        weight, best, low = 2 / (counters.counts[STEPS] + 2), 0, math.inf
        for j in range(x.size):
            x[j] *= 1 - weight
            if g[j] < low:
                best, low = j, g[j]
        x[best] += weight
        apply(A, x, r, scratch)
        apply_transposed(A, r, g)
        counters.running[0] = inner(r, r)
        record_step(counters, best, best, 2 * _product_work(A, current))
        if math.sqrt(counters.running[0]) <= eps:
            break


@nonallocating_kernel
def _nl1_steps(
    A: Gradient,
    current: Iterate,
    scratch: Vector,
    factor: float,
    gamma: float,
    counters: Counters,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Take NL1 steps, recomputing the whole gradient after each."""
    x, r, g = current
    while within_budget(counters, until, limit):
        giver, taker, high, low = 0, 0, -math.inf, math.inf
        for j in range(x.size):
            slope = g[j] + gamma * min(x[j], 0.0)
            if slope > high:
                giver, high = j, slope
            if slope < low:
                taker, low = j, slope
        if high > low:
            curvature = max(pair_curvature(A.matrix, A.teleport, giver, taker), 0.0)
            best = line_minimum(high - low, curvature, gamma, x[giver], x[taker])
            t = min(factor * (high - low), best)
            x[giver], x[taker] = x[giver] - t, x[taker] + t
        apply(A, x, r, scratch)
        apply_transposed(A, r, g)
        counters.running[0] = inner(r, r) + gamma * _squared_deficit(x)
        record_step(counters, giver, taker, 2 * _product_work(A, current))
        if math.sqrt(counters.running[0]) <= eps:
            break


@reduction_kernel
def _squared_deficit(x: Vector) -> float:
    """Return ‖min(x, 0)‖₂²."""
    total = 0.0
    for j in range(x.size):
        total += x[j] * x[j] * (x[j] < 0)
    return total


@nonallocating_kernel
def _projected_steps(
    A: Gradient,
    current: Iterate,
    scratch: Vector,
    lead: Iterate,
    new: Iterate,
    scalars: Vector,
    fast: bool,
    counters: Counters,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Take steps of Similar Triangles if `fast`, and otherwise of projected gradient.

    For the latter, `lead` is `current`. `scalars` holds L and the sum of the weights so far.

    The iterate and the point of each gradient are mixtures of projected points. So are their
    products, and a step needs only those of the new point, and one more each time L doubles.
    """
    while within_budget(counters, until, limit):
        L, total, products = max(L_DECAY * scalars[0], MIN_L), scalars[1], 2
        while True:
            weight = (1 + math.sqrt(1 + 4 * L * total)) / (2 * L)
            share = weight / (total + weight)
            for j in range(new.x.size):
                new.x[j] = lead.x[j] - weight * ((1 - share) * current.g[j] + share * lead.g[j])
            project(new.x, lead.x, scratch)
            apply(A, new.x, new.r, scratch)
            if not squared_distance(new.r, lead.r) > L * squared_distance(new.x, lead.x):
                break
            L, products = 2 * L, products + 1
        apply_transposed(A, new.r, lead.g)
        _mix(lead.x, new.x, 1.0)
        _mix(lead.r, new.r, 1.0)
        if fast:
            for k in range(3):
                _mix(current[k], lead[k], share)
        scalars[0], scalars[1] = L, total + weight if fast else 0.0
        counters.running[0] = inner(current.r, current.r)
        record_step(counters, 0, 0, products * _product_work(A, current))
        if math.sqrt(counters.running[0]) <= eps:
            break


@inlined
def _mix(old: Vector, new: Vector, share: float) -> None:
    """Move `old`, in place, this share of the way to `new`."""
    for i in range(old.size):
        old[i] = new[i] if share == 1 else old[i] + share * (new[i] - old[i])


class FullGradientSolver(CompiledSolver):
    """A run of `steps(A, current, scratch, *more, …)`, which tracks the squared residual."""

    def __init__(
        self, problem: Problem, steps: Callable[..., None], current: Iterate, *more: Any
    ) -> None:
        A, self.current = zero_gradient(problem, two_sided=False), current
        super().__init__(problem, steps, A, current, np.zeros(current.x.size), *more)
        self.counters.running[0] = current.r @ current.r

    def estimate(self) -> float:
        return self.problem.unit * math.sqrt(self.counters.running[0])

    def point(self) -> Vector:
        return normalised(self.current.x.copy())

    def lower_bound(self) -> float:
        return self.problem.lower_bound(self.current.x)


def _nl1(problem: Problem, step: Any = "exact", gamma: float = 1.0) -> FullGradientSolver:
    factor = step_factor(step, gamma, problem.column_bound)
    return FullGradientSolver(problem, _nl1_steps, _first_iterate(problem), factor, float(gamma))


def _projected(problem: Problem, fast: bool) -> FullGradientSolver:
    """Set up Similar Triangles if `fast`, and otherwise projected gradient."""
    current, new = _first_iterate(problem), _first_iterate(problem)
    lead = _first_iterate(problem) if fast else current
    return FullGradientSolver(
        problem, _projected_steps, current, lead, new, np.array([2.0, 0.0]), fast
    )


RIVALS: dict[str, Callable[..., FullGradientSolver]] = {
    "sfw-ns": lambda problem: FullGradientSolver(problem, _sfw_steps, _first_iterate(problem)),
    "nl1-ns": _nl1,
    "fgm": partial(_projected, fast=True),
    "pg": partial(_projected, fast=False),
}


@subroutine
def apply(A: Gradient, x: Vector, r: Vector, scratch: Vector) -> None:
    """Write Ax into r."""
    rows, source = A.matrix.rows, x
    if not rows.entry_mask:  # all entries of a column are alike
        for j in range(x.size):
            scratch[j] = x[j] * value(rows, 0, j)
        source = scratch
    for i in range(r.size):
        r[i] = _line_sum(rows, i, source) - (A.matrix.shift * x[i] if A.matrix.shift else 0.0)
    _add_teleport(A.teleport, x, r)


@subroutine
def _add_teleport(teleport: Teleport | None, x: Vector, r: Vector) -> None:
    """Add (wᵀx)·v to r."""
    if teleport is not None:
        jumps = 0.0
        for j in range(x.size):
            jumps += teleport_chance(teleport, j) * x[j]
        for i in range(r.size):
            r[i] += jumps * teleport.term.v[i]


@subroutine
def apply_transposed(A: Gradient, r: Vector, g: Vector) -> None:
    """Write Aᵀr into g."""
    columns = A.matrix.columns
    for j in range(g.size):
        total = _line_sum(columns, j, r) * (1.0 if columns.entry_mask else value(columns, 0, j))
        g[j] = total - (A.matrix.shift * r[j] if A.matrix.shift else 0.0)
    _add_teleport_transposed(A.teleport, r, g)


@subroutine
def _add_teleport_transposed(teleport: Teleport | None, r: Vector, g: Vector) -> None:
    """Add (vᵀr)·w to g."""
    if teleport is not None:
        v_dot_r = inner(teleport.term.v, r)
        for j in range(g.size):
            g[j] += v_dot_r * teleport_chance(teleport, j)


@inlined
def _line_sum(lines: Lines, i: int, y: Vector) -> float:
    """Sum the entries of y that line i meets, times any values of its own."""
    p, stop, total, other = lines.indptr[uint64(i)], lines.indptr[uint64(i + 1)], 0.0, 0.0
    if lines.entry_mask:
        for q in range(p, stop):
            total += lines.values[q] * y[lines.indices[q]]
        return total
    while p + uint64(4) <= stop:  # two sums, so that an addition need not wait for the last
        total += y[lines.indices[p]] + y[lines.indices[p + uint64(1)]]
        other += y[lines.indices[p + uint64(2)]] + y[lines.indices[p + uint64(3)]]
        p += uint64(4)
    for q in range(p, stop):
        total += y[lines.indices[q]]
    return total + other


@reduction_kernel
def inner(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@reduction_kernel
def squared_distance(a: Vector, b: Vector) -> float:
    total = 0.0
    for i in range(a.size):
        total += (a[i] - b[i]) ** 2
    return total


@nonallocating_kernel
def project(y: Vector, near: Vector, scratch: Vector) -> int:
    """Replace y by max(y − θ, 0), with the θ that makes the sum 1. Return the entries read for θ.

    Any set of entries gives a lower bound on θ, which rules out those below it, and the rest
    give a better bound (Michelot's method). The first set is the support of `near`, a point of the
    simplex. If that is close to the answer, the lists that follow are few and short.

    References
    ----------
    Condat (2016), "Fast projection onto the simplex and the ℓ₁ ball".
    """
    total, count = _sum_over_support(y, near)
    theta = (total - 1) / count
    size, before, read = _keep_above(y, y.size, theta, scratch), 0, 2 * y.size
    while size != before:
        theta = (_sum(scratch, size) - 1) / size
        size, before, read = _keep_above(scratch, size, theta, scratch), size, read + 2 * size
    for j in range(y.size):
        y[j] = max(y[j] - theta, 0.0)
    return read


@inlined
def _keep_above(values: Vector, size: int, theta: float, out: Vector) -> int:
    """Copy those of the first `size` values that exceed θ into `out`, and return their number."""
    count = uint64(0)
    for k in range(size):
        out[count] = entry = values[k]
        count += uint64(entry > theta)
    return int64(count)


@reduction_kernel
def _sum_over_support(y: Vector, x: Vector) -> tuple[float, float]:
    """Return the sum of y over the positive entries of x, and their number."""
    total = count = 0.0
    for j in range(y.size):
        total, count = total + y[j] * (x[j] > 0), count + (x[j] > 0)
    return total, count


@reduction_kernel
def _sum(y: Vector, size: int) -> float:
    total = 0.0
    for k in range(size):
        total += y[k]
    return total
