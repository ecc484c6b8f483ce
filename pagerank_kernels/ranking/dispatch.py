"""Start the ranking method that a name stands for, run it to its end, and report its error."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.driver import (
    Accuracy,
    Controls,
    Method,
    Point,
    run_method,
    warn_convergence,
    warn_if_failed,
)
from ..core.result import Result, rounded_up
from ..core.workspace import solve_with_current_weights
from ..graphs.components import strong_components
from ..graphs.graph import Graph
from ..solvers.methods import start
from ..solvers.problem import pagerank_problem
from ..structures.vectors import SparseVector
from ..utils import Vector
from .certificate import RESIDUAL_ROUNDING, UNIT_ROUNDOFF, certify
from .chain import Chain, make_chain
from .choice import SWITCH_METHOD, TentativePower, choose_method, looks_random, push_budget
from .gauss_seidel import GaussSeidel
from .power import Power
from .push import Push, local_push
from .small import SmallPower
from .undamped import add_restart, closed_class, error_per_residual, undamped_error_bound
from .watchdog import LARGE_MATRIX, Watchdog

SPARSE_METHODS = "nl1", "sfw", "gk", "greedy"
QUICK_GTH_OPERATIONS = 3e8  # operations of GTH that take a fraction of a second


def start_ranking(
    name: str,
    graph: Graph,
    chain: Chain,
    eps: float,
    unlimited: bool,
    restarting: tuple[Graph, Vector] | None = None,
) -> Method:
    """Set a method up, without taking a step, to bring ‖Ax‖₁ down to `eps`.

    At damping 1 the classical methods need `restarting`, the chain as `add_restart` rewrites it.
    """
    if name in SPARSE_METHODS:
        # At the theorem's rate, eps/2, GK would hardly leave its start in a minute.
        source = int(chain.teleport.argmax())
        options = {"step": 0.01, "seed": 0} if name == "gk" else {"start": source}
        problem = pagerank_problem(graph, chain.damping, chain.teleport, with_rows=name != "greedy")
        return start(name, problem, eps, **options)
    if restarting is not None:
        graph, chain = restarting[0], make_chain(restarting[0], 1.0, restarting[1])
    if name == "power":
        return Power(chain)
    if name == "push":
        return Push(chain)
    return GaussSeidel(chain, strong_components(graph), name == "auto", unlimited)


def run_iterative(
    graph: Graph,
    chain: Chain,
    eps: float,
    name: str,
    controls: Controls,
    restarting: tuple[Graph, Vector] | None = None,
) -> Result:
    """Run the method of this name to the residual `eps`. It is for the caller to warn."""
    evaluate = partial(certify, chain)
    if name == "auto":
        name = choose_method(chain, eps)
    if name == "auto" and chain.damping < 1 and controls.max_iter is None and looks_random(graph):
        result = _run_with_watchdog(TentativePower(chain), evaluate, graph, eps, "power", controls)
        if result.status != SWITCH_METHOD[0]:
            return result
    method = start_ranking(name, graph, chain, eps, _has_own_limit(controls), restarting)
    return _run_with_watchdog(method, evaluate, graph, eps, name, controls)


def rank_small(
    graph: Graph, damping: float, v: Vector | SparseVector | None, eps: float, controls: Controls
) -> Result:
    """Run power iteration without compiling anything."""
    method = SmallPower(graph, damping, None if v is None else np.asarray(v))
    return _run_with_watchdog(method, method.evaluate, graph, eps, "power", controls)


def push_locally(
    graph: Graph, damping: float, v: SparseVector, eps: float, name: str, controls: Controls
) -> Result | None:
    """Run push if the method is "push", or is "auto" and push stays near the teleport nodes.

    Return None if another method must do the work.
    """
    # Under "auto", max_iter counts passes over the matrix, which rules push out.
    tentative = name == "auto" and controls.max_iter is None
    budget = push_budget(graph, v) if tentative else math.inf
    if not budget or not (tentative or name == "push"):
        return None

    def solve() -> Result:
        with local_push(graph, damping, v, budget) as run:
            return _run_with_watchdog(run, run.evaluate, graph, eps, "push", controls)

    result = solve_with_current_weights(graph, solve)
    return None if tentative and result.status == SWITCH_METHOD[0] else result


def _has_own_limit(controls: Controls) -> bool:
    """Return whether the user has set a limit, which replaces the watchdog's."""
    return controls.max_iter is not None or controls.time_limit is not None


def _run_with_watchdog(
    method: Method,
    evaluate: Callable[[Point], Accuracy],
    graph: Graph,
    eps: float,
    name: str,
    controls: Controls,
) -> Result:
    """Run a method, and end it early if it cannot reach `eps` in reasonable time."""
    # The residual of Gauss–Seidel falls by fits and starts, so that it counts its own sweeps.
    unwatched = _has_own_limit(controls) or isinstance(method, GaussSeidel)
    time_factor = math.inf if unwatched else max(1.0, (graph.n_links + graph.n) / LARGE_MATRIX)
    watched = Watchdog(method, evaluate, time_factor, sublinear=name in ("sfw", "gk", "greedy"))
    return run_method(watched, evaluate, eps, controls, graph.labels)


def describe_bound(result: Result) -> str:
    """Return the sentence that states the error bound, rounded up."""
    return f"The error bound is {rounded_up(result.error_bound)}."


def rank_undamped(graph: Graph, chain: Chain, tol: float, name: str, controls: Controls) -> Result:
    """Bound the error by GTH, or by the mean time to a jump, and warn unless it is within `tol`."""
    from .gth import GTH  # SciPy's graph routines are slow to import

    members = closed_class(graph, chain.teleport)
    restarting, gth = add_restart(graph, chain.teleport, members), GTH(chain, members)
    max_steps = math.inf if controls.max_iter is None else controls.max_iter
    may_eliminate = name == "auto" and gth.operations < max_steps * chain.entries
    evaluate = partial(certify, chain)

    def run_gth(controls: Controls) -> Result:
        result = run_method(gth, evaluate, tol, controls, graph.labels)
        return replace(result, error_bound=gth.bound)

    def with_bound(result: Result, factor: float) -> Result:
        bound = undamped_error_bound(chain, members, result.x, result.residual, factor)
        return replace(result, error_bound=min(result.error_bound, bound))

    result = run_gth(controls) if may_eliminate and gth.operations <= QUICK_GTH_OPERATIONS else None
    if result is None or not (result.success and result.error_bound <= tol):
        factor = error_per_residual(restarting[0])
        needed = tol / (1.01 * factor)
        if result is None and may_eliminate and needed < 2 * RESIDUAL_ROUNDING:
            result = run_gth(controls)
        if result is None or (result.status == "stalled" and gth.bound == math.inf):
            aim_lower = name not in SPARSE_METHODS and factor < math.inf
            eps = min(tol, max(needed, 4 * RESIDUAL_ROUNDING)) if aim_lower else tol
            result = run_iterative(graph, chain, eps, name, controls, restarting)
        result = with_bound(result, factor)
        if result.error_bound > tol and name != "auto" and gth.operations <= QUICK_GTH_OPERATIONS:
            exact = run_gth(Controls())
            distance = math.fsum(abs(result.x - exact.x)) * (1 + 4 * UNIT_ROUNDOFF)
            bound = min(result.error_bound, distance + exact.error_bound)
            result = replace(result, error_bound=bound)
    return _report_undamped(result, tol)


def _report_undamped(result: Result, tol: float) -> Result:
    """Give the result its final status and message, and warn unless its error is within `tol`."""
    if result.residual > tol:
        return warn_if_failed(result)
    steps = f"The residual is {result.residual:.3g} after {result.nit:,} steps"
    certified = result.error_bound <= tol
    if certified:
        message = f"Converged. {steps}. {describe_bound(result)}"
    else:
        known = result.error_bound < math.inf
        error = f"may be up to {rounded_up(result.error_bound)}" if known else "may be anything"
        message = (
            f"Only the residual is small. {steps}, but at damping 1 that does not put the ℓ₁ "
            f"error within tol={tol:g}: it {error}. A damping below 1 can always be certified."
        )
        warn_convergence(message)
    return replace(
        result, success=True, status="converged", message=message, uncertified=not certified
    )
