"""Every way of adding a column of MᵀM gives the dense product."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from truth import dense_operator

import pagerank_kernels as pk
from pagerank_kernels.graphs.generators import permutations
from pagerank_kernels.solvers.gram import add_column, cache, empty_gram
from pagerank_kernels.solvers.methods import start
from pagerank_kernels.solvers.problem import pagerank_problem
from pagerank_kernels.structures import extrema


@njit
def add_and_search(matrix, gram, tree, i, t):
    work = add_column(matrix, gram, tree, i, t)
    return work, extrema.minimum(tree)[0], extrema.maximum(tree)[0]


def ragged_band(rng, n):
    """The in-links of each node are an interval around it, with or without a self-loop."""
    nodes = np.arange(n)
    low, high = nodes - rng.integers(0, 20, n), nodes + rng.integers(0, 20, n)
    links = (low <= nodes[:, None]) & (nodes[:, None] <= high)
    links[nodes, nodes] = rng.random(n) < 0.5
    return np.nonzero(links)


def spoilt_band(rng, n):
    sources, targets = ragged_band(rng, n)
    return np.r_[sources, n // 2, n // 2], np.r_[targets, n // 2, n // 2]


def scattered(rng, n):
    return rng.integers(n, size=(2, 3 * n))


@pytest.mark.parametrize("links", [ragged_band, spoilt_band, scattered])
@given(st.integers(0, 1000), st.sampled_from([20, 300]), st.sampled_from([32, cache.CAPACITY]))
def test_columns(links, seed, n, capacity):
    rng = np.random.default_rng(seed)
    graph = pk.Graph.from_links(*links(rng, n), n=n)
    A = dense_operator(graph.adjacency().toarray(), dangling="drop")
    matrix, tree = pagerank_problem(graph, dangling="drop").matrix, extrema.extremum_tree(n)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cache, "CAPACITY", capacity)  # a small ring is overwritten again and again
        gram = empty_gram(matrix)
    assert (gram.band is not None) == (links is ragged_band)
    row_lengths, x = np.bincount(graph.indices, minlength=n) + 1, np.zeros(n)
    for i in rng.choice(rng.integers(n, size=25), 100):
        x[i] += (t := rng.normal())
        work, low, high = add_and_search(matrix, gram, tree, i, t)
        assert (low, high) == (np.nanargmin(tree.keys), np.nanargmax(tree.keys))
        targets = graph.indices[graph.indptr[i] : graph.indptr[i + 1]]
        assert work == 1 + row_lengths[i] + row_lengths[targets].sum()
    np.testing.assert_allclose(tree.keys[:n], A.T @ (A @ x), atol=1e-12)
    assert gram.ring.head[0] > 1
    assert gram.ring.owners.size <= capacity


@pytest.mark.parametrize("method", ["sfw", "nl1"])
def test_a_horizon_changes_no_step(method, monkeypatch):
    problem = pagerank_problem(permutations(20_000, 15))
    plain = start(method, problem, 1e-4)
    expected = plain.choices(20_000)
    monkeypatch.setattr("pagerank_kernels.solvers.compiled.HORIZON_MIN_KEYS", 1)
    watched = start(method, problem, 1e-4)
    first = watched.choices(2000)
    assert watched.gradient.tree.horizon[0] < np.inf
    np.testing.assert_array_equal(np.r_[first, watched.choices(18_000)], expected)


@pytest.mark.parametrize("kind", ["regular", "irregular", "weighted"])
def test_steps_on_a_graph_large_enough_to_ask_for_its_keys(kind):
    graph = permutations(2**18, 8)
    if kind != "regular":
        weights = np.random.default_rng(0).random(graph.n_links)
        weights = np.where(weights < 0.2, 0, weights if kind == "weighted" else 1)
        graph = pk.Graph.from_links(np.arange(graph.n).repeat(7), graph.indices, weights)
    solver = start("nl1", pagerank_problem(graph, dangling="drop"), 1e-4)
    solver.choices(300)
    A, x = graph.transition().T - sp.eye_array(graph.n), solver.x
    truth = A.T @ (A @ x) + np.minimum(x, 0)
    np.testing.assert_allclose(solver.gradient.tree.keys, truth, atol=1e-14)
