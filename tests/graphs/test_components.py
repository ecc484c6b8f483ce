import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from pagerank_kernels import Graph
from pagerank_kernels.graphs.components import closed_components, strong_components


@pytest.mark.parametrize("seed", range(40))
def test_components_match_scipy_and_come_in_order(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 200))
    sources, targets = rng.integers(n, size=(2, int(rng.integers(3 * n))))
    graph = Graph.from_links(sources, targets, n=n)
    components = strong_components(graph)
    ours = components.of_nodes()
    count, theirs = connected_components(graph.adjacency(), connection="strong")
    assert components.starts.size - 1 == count == len(set(zip(ours, theirs, strict=True)))
    assert np.all(ours[sources] <= ours[targets])
    assert np.array_equal(components.nodes[components.place], np.arange(n))


def test_a_long_cycle_is_listed_along_its_links():
    nodes = np.arange(200_000)
    components = strong_components(Graph.from_links(nodes, np.roll(nodes, 1)))
    assert np.array_equal(components.nodes, -nodes % nodes.size)


def test_a_dangling_node_is_not_closed_but_a_self_loop_is():
    graph = Graph.from_links([0, 0, 0, 2, 3, 4], [1, 2, 3, 2, 4, 3])
    components = strong_components(graph)
    closed = np.isin(components.of_nodes(), closed_components(graph, components))
    assert closed.tolist() == [False, False, True, True, True]
