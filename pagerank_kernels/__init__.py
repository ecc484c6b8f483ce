"""PageRank as minimisation over the simplex, with sparse updates."""

from .graphs.graph import Graph
from .graphs.named import load_graph
from .graphs.read import read_graph
from .solvers.pagerank import pagerank
from .solvers.result import ConvergenceWarning, Result

__all__ = [
    "ConvergenceWarning",
    "Graph",
    "Result",
    "load_graph",
    "pagerank",
    "read_graph",
]
