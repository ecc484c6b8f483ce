import numpy as np
import pytest

import pagerank_kernels as pk
from pagerank_kernels.solvers.split import run_split

N = 30
LEAVES, HUB = np.arange(1, N), np.zeros(N - 1, int)
STAR = pk.Graph.from_links(np.r_[LEAVES, HUB], np.r_[HUB, LEAVES])
LEAKY = pk.Graph.from_links(np.r_[LEAVES[3:], HUB], np.r_[HUB[3:], LEAVES])


@pytest.mark.parametrize(("method", "eps"), [("sfw", 1e-3), ("nl1", 1e-6), ("gk", 2e-2)])
@pytest.mark.parametrize(("graph", "damping"), [(STAR, 1), (LEAKY, 1), (LEAKY, 0.85)])
def test_the_residual_is_that_of_the_original_graph(method, eps, graph, damping):
    seed = {"seed": 0} if method == "gk" else {}
    result = run_split(method, graph, 3, eps, damping=damping, **seed)
    walk = damping * graph.transition().toarray()
    walk += (1 - walk.sum(axis=1, keepdims=True)) / N
    residual = np.linalg.norm(result.x @ walk - result.x, np.inf if method == "gk" else 2)
    assert result.success
    assert result.residual == pytest.approx(residual)
    assert residual <= eps


def test_a_graph_that_drains_has_no_solution():
    with pytest.warns(pk.ConvergenceWarning):
        assert run_split("sfw", LEAKY, 3, 1e-3, dangling="drop").status == "no_solution"
