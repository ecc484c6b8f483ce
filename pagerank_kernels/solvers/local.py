"""S-FW, NL1 and the greedy method at a cost that is free of n, after the first call on a graph.

The steps are the usual ones, in arrays that are cached with the graph. Their log tells which
coordinates have moved. The answer, its residual and the cleaning up are all found from those. The
teleport vector v is either sparse, or None, which stands for the uniform one.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..core.driver import Accuracy, Method, normalised
from ..core.workspace import cached_workspace
from ..graphs.graph import Graph
from ..structures.extrema import ExtremumTree, extremum_tree, put
from ..structures.vectors import SparseVector, sparse_multiply, sparse_sum
from ..utils import Integers, Vector
from .compiled import LOG_LENGTH, CompiledSolver
from .gradient import Gradient, recompute_at, zero_gradient
from .greedy import Greedy
from .nl1 import NL1
from .problem import Problem, pagerank_problem
from .sfw import SFW

# A method that has taken no step, and the function that evaluates its points.
LocalRun = tuple[Method, Callable[[SparseVector], Accuracy]]


class _MoveTracker(CompiledSolver):
    """Collects the coordinates that have moved, from the log before it is overwritten."""

    start: int
    v: SparseVector | None

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._moved = np.zeros(0, np.int64)  # ascending
        self._logs: list[Integers] = []  # what has been chosen since
        self._read = self._merged = 0  # the steps that are in either, and those in `_moved`

    @property
    def _is_global(self) -> bool:
        """Return whether so many coordinates have moved that all n are taken to have."""
        return self._moved.size == self.problem.shape[1]

    def advance(self, until: int, target: float) -> None:
        if self.nit - self._merged > max(self._moved.size, 16 * LOG_LENGTH):
            self.moved()  # keeps the memory in proportion to what has moved
        if not self._is_global:
            self._read_log()
            until = min(until, self.nit + LOG_LENGTH)
        super().advance(until, target)

    def _read_log(self) -> None:
        if self.nit > self._read:
            rows = np.arange(self._read, self.nit) % LOG_LENGTH
            self._logs.append(self.counters.log.take(rows, axis=0).ravel())
        self._read = self.nit

    def moved(self) -> Integers:
        """Return the start and at least every coordinate that a step has chosen, ascending."""
        if not self._is_global:
            self._read_log()
            nodes = np.sort(np.concatenate([self._moved, *self._logs, [self.start]]))
            nodes, n = nodes[np.diff(nodes, prepend=-1) > 0], self.problem.shape[1]
            self._moved, self._logs = nodes if 16 * nodes.size < n else np.arange(n), []
        self._merged = self.nit
        return self._moved

    def on_moved(self, x: Vector) -> SparseVector:
        """Return x as a sparse vector over the coordinates that have moved."""
        return SparseVector(nodes := self.moved(), x[nodes], x.size)

    def scaled(self, z: Vector, total: float) -> SparseVector:
        """Return z/total as a sparse vector, or the start if no step has been taken."""
        if self.nit == 0:
            return SparseVector(np.array([self.start]), np.ones(1), z.size)
        return SparseVector(nodes := self.moved(), z[nodes] / total, z.size)

    def apply(self, x: SparseVector) -> tuple[SparseVector, float]:
        """Return Ax as a sparse vector, and a number that is added to all n entries.

        The vector's nodes are all that `x.nodes` lead to.
        """
        flow, term = sparse_multiply(self.problem.matrix, x), self.problem.term
        if term is None:
            return flow, 0.0
        jumps = float(term.w[term.dangling[x.nodes].astype(np.intp)] @ x.values)
        if self.v is None:
            return flow, jumps / x.n
        return sparse_sum(x.n, (flow.nodes, flow.values), (self.v.nodes, jumps * self.v.values)), 0

    def evaluate(self, x: SparseVector) -> Accuracy:
        """Compute the residual of x in the method's norm, and its error bound."""
        r, constant = self.apply(x)
        return self.problem.accuracy_from_residual(r.values + constant, self.norm, constant)

    def squared_residual(self, x: SparseVector) -> float:
        """Return ‖Ax‖₂²."""
        r, constant = self.apply(x)
        return float(np.sum((r.values + constant) ** 2)) + (r.n - r.nodes.size) * constant**2


class _LocalSFW(SFW, _MoveTracker):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._read = 0  # its trial steps are undone

    def point(self) -> SparseVector:
        return self.scaled(self.z, self._total)

    def refresh(self) -> None:
        recompute_at(self.gradient, z := self.on_moved(self.z))
        self.counters.running[0] = self.squared_residual(z)


class _LocalNL1(NL1, _MoveTracker):
    def point(self) -> SparseVector:
        x = self.on_moved(self.slack)
        return replace(x, values=normalised(x.values))

    def refresh(self) -> None:
        x = self.on_moved(self.slack)
        below = np.minimum(x.values, 0)
        recompute_at(self.gradient, x, self.gamma * below)
        self.counters.running[0] = self.squared_residual(x) + self.gamma * (below @ below)
        self._last_exact = self.estimate()


class _LocalGreedy(Greedy, _MoveTracker):
    def point(self) -> SparseVector:
        return self.scaled(self.z, self.nit)

    def estimate(self) -> float:
        return super().estimate() if self.nit else self.evaluate(self.point()).residual

    def refresh(self) -> None:
        r, offset = self.apply(z := self.on_moved(self.z))
        put(self.tree, r.nodes, -r.values)
        self.sums[:] = offset, r.values.sum() + r.n * offset, self.squared_residual(z)
        self.counters.running[0] = self.evaluate(z).residual


def local_run(
    name: str,
    graph: Graph,
    damping: float,
    v: SparseVector | None,
    dangling: str = "teleport",
    **options: Any,
) -> AbstractContextManager[LocalRun]:
    """Set up "sfw", "nl1" or "greedy" in a cached workspace, which is zeroed again on exit."""
    set_up = _greedy_run if name == "greedy" else partial(_gradient_run, name == "nl1")
    return set_up(graph, (damping, v is None, dangling), v, **options)


def _shared_problem(
    graph: Graph, damping: float, is_uniform: bool, dangling: str, with_rows: bool = True
) -> Problem:
    """Build the problem with the uniform v, or else the part of it that all sparse v share."""
    if is_uniform:
        return pagerank_problem(graph, damping, None, dangling, with_rows)
    problem = pagerank_problem(graph, damping, np.eye(1, graph.n)[0], dangling, with_rows)
    if problem.term is None:
        return problem
    term = problem.term._replace(v=np.zeros(0), common=np.zeros(2), rest=np.zeros(0))
    return replace(problem, term=term, solvable=True, contraction=damping)


def _gradient_workspace(problem: Problem) -> tuple[Gradient, Vector]:
    gradient, n = zero_gradient(problem, two_sided=True), problem.shape[1]
    if (teleport := gradient.teleport) is not None:
        own_term = teleport.term._replace(rest=np.zeros(n))
        gradient = gradient._replace(teleport=teleport._replace(term=own_term))
    return gradient, np.zeros(n)


@contextmanager
def _gradient_run(
    is_nl1: bool, graph: Graph, settings: tuple[Any, ...], v: SparseVector | None, **options: Any
) -> Iterator[LocalRun]:
    """Set up S-FW or NL1, and afterwards zero all that the run has touched."""
    cached = cached_workspace(graph, settings, _shared_problem, _gradient_workspace)
    with cached as (problem, (gradient, x)):
        problem = problem if v is None else problem.teleporting_to(v.nodes)
        tree, teleport = gradient.tree._replace(two_sided=is_nl1), gradient.teleport
        if teleport is not None:
            teleport = teleport._replace(
                dangling_tree=teleport.dangling_tree._replace(two_sided=is_nl1)
            )
        if teleport is not None and v is not None:
            rest = sparse_multiply(problem.matrix, v, transposed=True)
            teleport.term.rest[rest.nodes] = rest.values
            support, vv = rest.nodes[rest.values != 0], float(v.values @ v.values)
            teleport = teleport._replace(support=support, vv=vv)
        gradient = gradient._replace(tree=tree, teleport=teleport)
        run = (_LocalNL1 if is_nl1 else _LocalSFW)(problem, workspace=(gradient, x), **options)
        run.v = v
        yield run, run.evaluate

        moved = run.moved()
        x[moved] = 0
        recompute_at(gradient, SparseVector(moved, x[moved], x.size))
        if teleport is not None:
            teleport.term.rest[teleport.support] = 0
        tree.horizon[:] = np.inf  # every key that has changed has just been put back
        gradient.gram.clear()


def _shared_columns(graph: Graph, *settings: Any) -> Problem:
    """Build the shared problem without its rows, which the greedy method never reads."""
    damping, is_uniform, dangling = settings
    return _shared_problem(graph, damping, is_uniform, dangling, with_rows=False)


def _greedy_workspace(problem: Problem) -> tuple[ExtremumTree, Vector]:
    return extremum_tree(problem.shape[1]), np.zeros(problem.shape[1])


@contextmanager
def _greedy_run(
    graph: Graph, settings: tuple[Any, ...], v: SparseVector | None, **options: Any
) -> Iterator[LocalRun]:
    """Set up the greedy method, and afterwards zero all that the run has touched."""
    cached = cached_workspace(graph, settings, _shared_columns, _greedy_workspace)
    with cached as (problem, workspace):
        problem = problem if v is None else problem.teleporting_to(v.nodes)
        run = _LocalGreedy(problem, workspace=workspace, v=v, **options)
        run.v = v
        yield run, run.evaluate

        run.z[run.moved()] = 0
        zeros, _ = run.apply(run.on_moved(run.z))
        put(run.tree, zeros.nodes, zeros.values)
        run.tree.horizon[:] = np.inf  # every key that has changed has just been put back
