"""The public functions that rank: `pagerank`, and `pagerank_each` for many sources at once."""

import os
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from threading import Event
from typing import Any

import numpy as np

from ..core.driver import INTERRUPT, Controls, warn_convergence, warn_if_failed
from ..core.result import Result, empty_result, with_message
from ..graphs.convert import as_graph
from ..solvers.problem import parse_personalization
from ..structures.vectors import SparseVector
from ..utils import checks
from .certificate import residual_needed
from .chain import make_chain
from .dispatch import describe_bound, push_locally, rank_small, rank_undamped, run_iterative
from .small import is_small

METHODS = ("auto", "power", "gauss-seidel", "push", "nl1", "sfw", "gk", "greedy")


def pagerank(
    graph: Any,
    *,
    damping: float = 0.85,
    personalization: Any = None,
    weight: Any = "weight",
    tol: float = 1e-10,
    method: str = "auto",
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Rank the nodes of a graph, to within `tol` in the ℓ₁ norm.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
        Entry [i, j] of a matrix weighs the link i → j. Parallel links add, and self-loops stay.
    damping : float
        The chance α that the surfer follows a link, from 0 to 1. Otherwise, and from a node
        without links, it jumps to a node drawn from `personalization`.
    personalization : dict or array, optional
        Non-negative weights, by label or one for each node. By default all are equal.
    weight : str or None
        The attribute or column that weighs the links. With None, each link weighs 1.
    tol : float
        The ℓ₁ distance to the true vector that is allowed; it is not scaled by the number of
        nodes. Double precision can certify about 2e-15/(1 − α) at best. At damping 1 a run succeeds
        once the residual is within `tol`, and warns unless the distance is certainly so too.
    method : {"auto", "power", "gauss-seidel", "push", "nl1", "sfw", "gk", "greedy"}
        "auto" answers a small graph by power iteration in SciPy, which needs no compiling. On a
        larger one it takes "push" if a short trial shows that it stays near the teleport nodes,
        "power" if a dozen steps are sure to do or the links look random and it keeps up its pace,
        and otherwise "gauss-seidel", to which it adds Gaussian elimination for narrow components
        that mix slowly. At damping 1 it eliminates without subtraction (GTH) where that is quick,
        or is the only way to a bound. The last four methods suit only a large `tol`. "gk" has the
        learning rate 0.01 and a fixed seed, and the other three start at the heaviest teleport
        node.
    max_iter : int, optional
        The most steps to take. A step of "power", "gauss-seidel" or "auto" is the work of one
        pass over the matrix; a step of the others changes one or two coordinates.
    time_limit : float, optional
        The most seconds to spend on steps. With neither limit, a run that would take more than
        about a minute (longer on a very large graph) gives up early. Use `math.inf` to insist.
    trace : bool
        Whether to record `Result.trace`.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Result
        `residual` bounds ‖Ax‖₁, and `error_bound` the distance to the true vector. Below damping 1
        it is ``residual / (1 − α)``. Both allow for rounding errors. A run that stops short has
        ``success=False``, and warns.

    Raises
    ------
    ValueError
        For bad input, and at damping 1 if the answer is not unique.

    References
    ----------
    Page, Brin, Motwani and Winograd (1999), "The PageRank citation ranking: bringing order to the
    Web".

    Gleich (2015), "PageRank beyond the Web".

    Andersen, Chung and Lang (2006), "Local graph partitioning using PageRank vectors".

    Grassmann, Taksar and Heyman (1985), "Regenerative analysis and steady state distributions for
    Markov chains".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> links = {"a": ["b", "c"], "b": ["c"], "c": ["a"]}
    >>> [(node, round(score, 3)) for node, score in pk.pagerank(links).top()]
    [('c', 0.397), ('a', 0.388), ('b', 0.215)]
    >>> pk.pagerank(links, personalization={"b": 1}).x.round(3)
    array([0.327, 0.289, 0.384])
    """
    damping, tol = checks.fraction("damping", damping), checks.positive("tol", tol)
    checks.one_of("method", method, METHODS)
    controls = Controls(max_iter, time_limit, trace, progress)
    graph = as_graph(graph, weight=weight)
    v = parse_personalization(graph, personalization)
    if graph.n == 0:
        return empty_result()
    eps, result = residual_needed(damping, tol), None
    if method == "auto" and max_iter is None and is_small(graph, damping, eps):
        result = rank_small(graph.without_zero_weights(), damping, v, eps, controls)
    elif isinstance(v, SparseVector) and damping < 1:
        result = push_locally(graph, damping, v, eps, method, controls)
    if result is None:
        graph = graph.without_zero_weights()
        chain = make_chain(graph, damping, None if v is None else np.asarray(v))
        if damping == 1:
            return rank_undamped(graph, chain, tol, method, controls)
        result = run_iterative(graph, chain, eps, method, controls)
    return warn_if_failed(with_message(result, f"{result.message} {describe_bound(result)}"))


def pagerank_each(
    graph: Any,
    sources: Iterable[Hashable],
    *,
    weight: Any = "weight",
    threads: int | None = None,
    **options: Any,
) -> Iterator[tuple[Any, Result]]:
    """Yield (source, result) for each source in turn, with every teleport going to that source.

    Only a few results are computed ahead, so that memory stays bounded unless you keep them. To
    stop early, drop the iterator or call its `close`.

    Parameters
    ----------
    graph : Graph, or anything that `as_graph` takes
    sources : iterable
        The labels of nodes. All are checked before the first is answered.
    weight : str or None
        As for `pagerank`.
    threads : int, optional
        By default, one for each core. The results do not depend on it.
    **options
        Those of `pagerank`, such as `damping`, `tol` and `method`.

    Returns
    -------
    iterator of (label, Result)
        In the order of `sources`. Each result is that of `pagerank` with
        ``personalization={source: 1}``.

    References
    ----------
    Gleich (2015), "PageRank beyond the Web".

    Andersen, Chung and Lang (2006), "Local graph partitioning using PageRank vectors".

    Examples
    --------
    >>> import pagerank_kernels as pk
    >>> for source, result in pk.pagerank_each({"a": ["b"], "b": ["a"]}, ["b", "a"]):
    ...     print(source, result.x.round(2))
    b [0.46 0.54]
    a [0.54 0.46]
    """
    if isinstance(sources, str | bytes) or not isinstance(sources, Iterable):
        raise ValueError(f"sources must be a list of nodes, not {sources!r}")
    if "personalization" in options:
        raise ValueError("personalization does not apply: each source is its own")
    threads = (os.cpu_count() or 1) if threads is None else checks.count("threads", threads, 1)
    pagerank(np.empty((0, 0)), **options)  # refuses a wrong option now
    graph, sources = as_graph(graph, weight=weight), list(sources)
    for source in sources:
        graph.index(source)
    return _map_in_threads(
        lambda source: pagerank(graph, personalization={source: 1}, **options), sources, threads
    )


def _map_in_threads(
    solve: Callable[[Any], Result], sources: list[Any], threads: int
) -> Iterator[tuple[Any, Result]]:
    """Yield each source with its result, in order.

    If the caller stops, so do the runs under way.
    """
    stopped = Event()
    pool = ThreadPoolExecutor(threads, initializer=INTERRUPT.set, initargs=(stopped,))
    jobs = (pool.submit(solve, source) for source in sources)
    try:
        pending = deque(islice(jobs, 8 * threads))
        for source in sources:
            pending.extend(islice(jobs, 1))
            result = pending.popleft().result()
            if not result.success or result.uncertified:
                warn_convergence(f"From {source!r}: {result.message}")
            yield source, result
    finally:
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)
