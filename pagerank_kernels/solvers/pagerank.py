"""PageRank with a certificate."""

from functools import partial
from typing import Any

import numpy as np

from .. import _checks
from ..graphs.graph import as_graph
from .certificate import certify, residual_needed
from .chain import make_chain, undamped_chain
from .driver import Controls, drive
from .power import Power
from .push import Push
from .result import Result
from .teleport import teleport_vector


def pagerank(
    graph: Any,
    *,
    damping: float = 0.85,
    personalization: Any = None,
    tol: float = 1e-10,
    method: str = "auto",
    max_iter: int | None = None,
    time_limit: float | None = None,
    trace: bool = False,
    progress: bool = False,
) -> Result:
    """Rank the nodes of a graph, to within `tol` in the ℓ₁ norm."""
    damping, tol = _checks.fraction("damping", damping), _checks.positive("tol", tol)
    _checks.one_of("method", method, ("auto", "power", "push"))
    controls = Controls(max_iter, time_limit, trace, progress)
    graph = as_graph(graph)
    teleport = teleport_vector(graph, personalization)
    if graph.n == 0:
        message = "The graph has no nodes."
        return Result(np.empty(0), 0.0, 0, True, "converged", message, 0.0, 0, 0.0)
    chain = make_chain(graph, damping, teleport)
    walk = chain if damping < 1 else undamped_chain(graph, teleport)
    run = Push(walk) if method == "push" else Power(walk)
    eps = residual_needed(damping, tol)
    return drive(run, partial(certify, chain), eps, controls, graph.labels)
