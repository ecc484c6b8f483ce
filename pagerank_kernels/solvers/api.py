"""The public functions for the paper's three methods, and for the greedy method."""

from typing import Any

from ..core.driver import Controls, run_method, warn_if_failed
from ..core.result import Result
from ..core.workspace import solve_with_current_weights
from ..graphs.convert import as_graph
from ..structures.vectors import SparseVector
from ..utils import checks
from .greedy import checked_norm
from .local import local_run
from .methods import run
from .problem import linear_problem, pagerank_problem, parse_personalization


def sfw(
    graph: Any,
    *,
    eps: float = 1e-4,
    damping: float = 1.0,
    personalization: Any = None,
    weight: Any = "weight",
    dangling: str = "teleport",
    start: Any = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Find x in the simplex with ‖Ax‖₂ ≤ eps by Frank–Wolfe with sparse updates (S-FW).

    Here A = Pᵀ − I, and P is the transition matrix of the random surfer. The run
    takes at most ⌈8/(3·eps²)⌉ steps. A small residual need not mean that x is near the
    PageRank vector: see `Result.error_bound`, and use `pagerank` for a ranking.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
        Entry [i, j] of a matrix weighs the link i → j. It is not modified.
    eps : float
        The residual to reach.
    damping : float
        The chance of following a link rather than teleporting. The paper's problem has 1.
    personalization : dict or array, optional
        Where teleports land, as weights by label or by node number; uniform by default. If s
        nodes have other than the commonest weight, a step costs O(s·d) more at degree d.
    weight : str or None
        The attribute or column that weighs the links. With None, each link weighs 1.
    dangling : {"teleport", "drop"}
        What becomes of a surfer who is to follow a link from a node that has none. "drop" loses
        them, as the paper does, and has a solution only on a closed class.
    start : label, optional
        The node to start from. By default it is the first, as in the paper. A personalized run is
        usually shorter from its source.
    max_iter : int, optional
        The most steps to take.
    time_limit : float, optional
        The most seconds to spend on steps.
    trace : bool
        Whether to record `Result.trace`.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Result
        If the run stops short, `success` is false and a `ConvergenceWarning` is issued.

    References
    ----------
    Anikin, Gasnikov, Gornov, Kamzolov, Maximov and Nesterov (2022), "Efficient numerical methods to
    solve sparse linear equations with application to PageRank".

    Frank and Wolfe (1956), "An algorithm for quadratic programming".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> pk.sfw({"a": ["b", "c"], "b": ["c"], "c": ["a"]}).x.round(3)
    array([0.4, 0.2, 0.4])
    """
    controls = Controls(max_iter, time_limit, trace, progress)
    common = graph, weight, eps, controls, damping, personalization, dangling, start
    return _run_from_vertex("sfw", *common)


def nl1(
    graph: Any,
    *,
    eps: float = 1e-4,
    step: str | float = "exact",
    gamma: float = 1.0,
    damping: float = 1.0,
    personalization: Any = None,
    weight: Any = "weight",
    dangling: str = "teleport",
    start: Any = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Find x in the simplex with ‖Ax‖₂ ≤ eps by gradient descent in the ℓ₁ norm (NL1).

    Each step moves mass from the coordinate with the greatest gradient of
    f = ½‖Ax‖₂² + (γ/2)‖min(x, 0)‖₂² to the one with the least. The run stops when both √(2f),
    which the trace records, and the residual of the rescaled positive part of x are at most eps.
    Parameters that are not listed here are those of `sfw`.

    Parameters
    ----------
    step : {"exact", "lemma"} or float
        "exact" moves to the minimum of f along the line. A number c moves c times the spread of
        the gradient, but never past that minimum. "lemma" is c = 1/(8 + 2γ).
    gamma : float
        The weight γ of the penalty on negative entries.

    Returns
    -------
    Result
        As for `sfw`.

    References
    ----------
    Anikin, Gasnikov, Gornov, Kamzolov, Maximov and Nesterov (2022), "Efficient numerical methods to
    solve sparse linear equations with application to PageRank".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> pk.nl1({"a": ["b", "c"], "b": ["c"], "c": ["a"]}).x.round(3)
    array([0.4, 0.2, 0.4])
    """
    controls = Controls(max_iter, time_limit, trace, progress)
    common = graph, weight, eps, controls, damping, personalization, dangling, start
    return _run_from_vertex("nl1", *common, step=step, gamma=gamma)


def greedy(
    graph: Any,
    *,
    eps: float = 1e-4,
    norm: float = 2,
    damping: float = 1.0,
    personalization: Any = None,
    weight: Any = "weight",
    dangling: str = "teleport",
    start: Any = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Find x in the simplex with ‖Ax‖ ≤ eps by voting for the page with the greatest residual.

    This is not one of the paper's methods. A step reads only the links out of one node, so that a
    node with many links into it costs nothing. Where no mass is dropped, the run takes at most
    min(2/eps², √(3n)/eps) steps in the ℓ₂ norm, and (1 + ln n)/eps in the maximum norm, rounded up.
    Parameters that are not listed here are those of `sfw`.

    Parameters
    ----------
    norm : {2, math.inf}
        The norm in which the residual must meet `eps`.

    Returns
    -------
    Result
        As for `sfw`, but `residual` is in the chosen norm.

    References
    ----------
    Abiteboul, Preda and Cobena (2003), "Adaptive on-line page importance computation".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> pk.greedy({"a": ["b", "c"], "b": ["c"], "c": ["a"]}).x
    array([0.4, 0.2, 0.4])
    """
    controls = Controls(max_iter, time_limit, trace, progress)
    common = graph, weight, eps, controls, damping, personalization, dangling, start
    return _run_from_vertex("greedy", *common, norm=checked_norm(norm))


def _run_from_vertex(
    name: str,
    given: Any,
    weight: Any,
    eps: float,
    controls: Controls,
    damping: float,
    personalization: Any,
    dangling: str,
    start: Any,
    **options: Any,
) -> Result:
    """Run a method that starts at one node, in a cached workspace where that can pay."""
    graph = as_graph(given, weight=weight)
    damping, v = checks.fraction("damping", damping), parse_personalization(graph, personalization)
    checks.one_of("dangling", dangling, ("teleport", "drop"))
    options["start"] = 0 if start is None else graph.index(start)
    if damping == 1 and dangling == "drop":
        v = None  # nothing teleports
    may_recur = v is None and graph is given and graph.n > 0  # only a Graph can keep the set-up
    if may_recur or isinstance(v, SparseVector):
        eps, sparse_v = checks.positive("eps", eps), v if isinstance(v, SparseVector) else None

        def solve_locally() -> Result:
            with local_run(name, graph, damping, sparse_v, dangling, **options) as (method, check):
                return run_method(method, check, eps, controls, graph.labels)

        return warn_if_failed(solve_with_current_weights(graph, solve_locally))
    problem = pagerank_problem(
        graph, damping, personalization, dangling, with_rows=name != "greedy"
    )
    return run(name, problem, eps, controls, **options)


def gk(
    graph: Any,
    *,
    eps: float = 1e-3,
    seed: Any = None,
    step: float | None = None,
    damping: float = 1.0,
    personalization: Any = None,
    weight: Any = "weight",
    dangling: str = "teleport",
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Find x in the simplex with ‖Ax‖∞ ≤ eps by the game of Grigoriadis and Khachiyan (GK).

    With probability at least 1 − δ it takes at most ⌈4·ln(2n²/δ)/eps²⌉ steps. Parameters that
    are not listed here are those of `sfw`, except that it starts from all nodes at once.

    Parameters
    ----------
    seed : int or numpy.random.Generator, optional
        The same seed gives the same run.
    step : float, optional
        The learning rate η of both players, by default eps/2. A larger one is quicker at first,
        but only promises a residual of η: set `max_iter` or `time_limit` with it.

    Returns
    -------
    Result
        As for `sfw`, but `residual` is ‖Ax‖∞.

    References
    ----------
    Anikin, Gasnikov, Gornov, Kamzolov, Maximov and Nesterov (2022), "Efficient numerical methods to
    solve sparse linear equations with application to PageRank".

    Grigoriadis and Khachiyan (1995), "A sublinear-time randomized approximation algorithm for
    matrix games".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> pk.gk({"a": ["b", "c"], "b": ["c"], "c": ["a"]}, seed=0).x.round(2)
    array([0.4, 0.2, 0.4])
    """
    controls = Controls(max_iter, time_limit, trace, progress)
    problem = pagerank_problem(as_graph(graph, weight=weight), damping, personalization, dangling)
    return run("gk", problem, eps, controls, step=step, seed=seed)


def solve(
    A: Any,
    b: Any,
    *,
    method: str = "sfw",
    eps: float = 1e-3,
    seed: Any = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Find x in the simplex with ‖Ax − b‖ ≤ eps.

    If the system has no solution there, the status is "no_solution", and the residual of `x` is
    within eps of the least possible. Parameters that are not listed here are those of `sfw`.

    Parameters
    ----------
    A : sparse or dense matrix, shape (m, n)
    b : array, shape (m,)
        A dense b costs NL1 nothing. Each step of S-FW pays for the entries of Aᵀb, and each step
        of GK for those of b, that differ from the commonest one.
    method : {"sfw", "nl1", "gk"}
        The norm is ℓ₂ for the first two, and ℓ∞ for GK.
    seed : int or numpy.random.Generator, optional
        For GK; the other two draw nothing.

    Returns
    -------
    Result
        As for `sfw`, but `residual` is the norm of Ax − b, and there is no error bound.

    References
    ----------
    Anikin, Gasnikov, Gornov, Kamzolov, Maximov and Nesterov (2022), "Efficient numerical methods to
    solve sparse linear equations with application to PageRank".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> pk.solve([[1, 0], [0, 2]], [0.75, 0.5]).x.round(2)
    array([0.75, 0.25])
    """
    controls = Controls(max_iter, time_limit, trace, progress)
    checks.one_of("method", method, ("sfw", "nl1", "gk"))
    options = {"seed": seed} if method == "gk" else {}
    return run(method, linear_problem(A, b), eps, controls, **options)
