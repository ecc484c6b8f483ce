"""S-FW: the Frank–Wolfe method with sparse updates.

After k steps the iterate is the mean of the chosen vertices with weights 1, 2, …, k. We keep
their weighted sum z, which changes in one coordinate a step, and divide only at the end.
"""

import math

import numpy as np

from ..core.driver import Point
from ..structures.vectors import SparseVector
from ..utils import Integers, Vector
from ..utils.jit import nonallocating_kernel
from .compiled import STEPS, CompiledSolver, Counters, record_step, within_budget
from .gradient import (
    Gradient,
    entry,
    lowest,
    move_coordinate,
    move_teleport,
    recompute,
    recompute_at,
    teleport_chance,
    zero_gradient,
)
from .gram import add_column
from .gram.scatter import prefetch_step
from .problem import Problem


@nonallocating_kernel
def _steps(
    gradient: Gradient,
    z: Vector,
    first: Integers,
    counters: Counters,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Take Frank–Wolfe steps until the residual is at most `eps`, or the budget is spent.

    Parameters
    ----------
    gradient : Gradient
        AᵀAz, updated in place.
    z : array
        The weighted sum of the vertices chosen so far, updated in place.
    first : array
        One number: the vertex of the first step.
    counters, until, limit
        As for `within_budget`. `counters.running` holds ‖Az‖₂².
    eps : float

    References
    ----------
    Anikin, Gasnikov, Gornov, Kamzolov, Maximov and Nesterov (2022), "Efficient numerical methods to
    solve sparse linear equations with application to PageRank".

    Frank and Wolfe (1956), "An algorithm for quadratic programming".
    """
    matrix, gram, tree, teleport = gradient
    while within_budget(counters, until, limit):
        k = counters.counts[STEPS] + 1.0
        i = lowest(tree, teleport)[0] if k > 1 else first[0]
        before = entry(tree, teleport, i)
        z[i] += k
        prefetch_step(matrix, tree, i)
        work = add_column(matrix, gram, tree, i, k)
        move_coordinate(matrix, teleport, i, k)
        work += move_teleport(tree, teleport, k * teleport_chance(teleport, i))
        # Along this line ‖Az‖₂² is a parabola, so that the trapezoid rule is exact.
        counters.running[0] += k * (before + entry(tree, teleport, i))
        record_step(counters, i, i, work)
        if math.sqrt(max(counters.running[0], 0.0)) <= eps * (k * (k + 1) / 2):
            break


class SFW(CompiledSolver):
    """A run of S-FW. Its first step follows the gradient at the vertex `start`, and has weight 1.

    It works in `workspace`, a gradient and a vector that are both zero, or else makes its own.
    """

    def __init__(
        self, problem: Problem, start: int = 0, workspace: tuple[Gradient, Vector] | None = None
    ) -> None:
        self.start, n = start, problem.shape[1]
        self.gradient, self.z = workspace or (zero_gradient(problem, two_sided=False), np.zeros(n))
        self.horizon_tree = self.gradient.tree
        first = np.array([start], np.int64)
        super().__init__(problem, _steps, self.gradient, self.z, first)
        # A trial step to the start, and one more to see where the gradient there leads.
        self.advance(1, -1.0)
        self._at_start = self.estimate()
        first[0] = self.choices(1)[0, 0]
        tried = np.unique([start, first[0]])
        self.z[tried] = self.counters.counts[:] = self.counters.running[0] = 0
        self.nit = self.work = 0
        recompute_at(self.gradient, SparseVector(tried, self.z[tried], n))

    @property
    def _total(self) -> float:
        """Return the sum of z, which is 1 + 2 + … + k."""
        return self.nit * (self.nit + 1) / 2

    def estimate(self) -> float:
        if self.nit == 0:
            return self._at_start
        return self.problem.unit * math.sqrt(max(self.counters.running[0], 0)) / self._total

    def point(self) -> Point:
        return self.z / self._total if self.nit else np.eye(1, self.z.size, self.start)[0]

    def refresh(self) -> None:
        recompute(self.gradient, self.z)
        self.counters.running[0] = np.sum(self.problem.apply(self.z) ** 2)

    def lower_bound(self) -> float:
        return self.problem.lower_bound(self.z)
