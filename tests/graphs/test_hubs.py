import numpy as np
import pytest

from pagerank_kernels import Graph, pagerank
from pagerank_kernels.graphs.hubs import map_back, split_hubs, with_jump_node


def hubs(seed, n=40):
    """Weighted links, parallel ones and loops among them, crowded at the low nodes."""
    rng = np.random.default_rng(seed)
    sources, targets = (n * rng.random((2, 6 * n)) ** 3).astype(int)
    return Graph.from_links(sources, targets, rng.exponential(size=6 * n), n=n)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("d", [2, 3, 10])
def test_degrees_are_small_and_the_walk_on_old_nodes_is_the_same(seed, d):
    graph = hubs(seed)
    n, Q = graph.n, split_hubs(graph, d).transition().toarray()
    assert len(Q) > n
    assert max((Q > 0).sum(axis=0).max(), (Q > 0).sum(axis=1).max()) <= d
    exits = np.linalg.solve(np.eye(len(Q) - n) - Q[n:, n:], Q[n:, :n])
    assert Q[:n, :n] + Q[:n, n:] @ exits == pytest.approx(graph.transition().toarray(), abs=1e-14)


@pytest.mark.parametrize("graph", [hubs(0), Graph.from_links([], [], n=3)])
def test_a_graph_without_hubs_keeps_its_walk(graph):
    assert split_hubs(graph, 40).transition().toarray() == pytest.approx(
        graph.transition().toarray()
    )


@pytest.mark.parametrize("teleport", [None, np.arange(40) / 780])
def test_damped_pagerank_survives_the_round_trip(teleport):
    graph = hubs(1)
    y = pagerank(split_hubs(with_jump_node(graph, 0.85, teleport), 3), damping=1, tol=1e-13).x
    assert map_back(y, 40) == pytest.approx(pagerank(graph, personalization=teleport).x, abs=1e-10)


def test_a_tree_needs_two_branches():
    with pytest.raises(ValueError, match="d must be"):
        split_hubs(hubs(0), 1)
