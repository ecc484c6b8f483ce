"""`pagerank` against exact fractions, igraph and LDBC's validation graph."""

import math
import os
import warnings
from fractions import Fraction
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import uneven_path

import pagerank_kernels as pk
from pagerank_kernels.graphs.generators import banded, permutations
from pagerank_kernels.ranking import gauss_seidel, watchdog
from pagerank_kernels.ranking.certificate import certify
from pagerank_kernels.ranking.chain import make_chain
from pagerank_kernels.ranking.small import SmallPower

CLASSICAL = ["auto", "power", "gauss-seidel", "push"]
classical = pytest.mark.parametrize("method", CLASSICAL)
links = pk.Graph.from_links
STAR = links([0, 0, 1, 2], [1, 2, 0, 0])


def exact(adjacency, damping, teleport):
    """The stationary distribution in fractions, or None if there are several."""
    n, alpha = len(adjacency), Fraction(damping)
    v = [Fraction(t) / sum(map(Fraction, teleport)) for t in teleport]
    walk = [
        [Fraction(w) / sum(map(Fraction, row)) for w in row] if any(row) else v for row in adjacency
    ]
    rows = [
        [alpha * walk[j][i] + (1 - alpha) * v[i] - (i == j) for j in range(n)] + [0]
        for i in range(n - 1)
    ] + [[Fraction(1)] * (n + 1)]
    for k in range(n):
        pivot = next((i for i in range(k, n) if rows[i][k]), None)
        if pivot is None:
            return None
        rows[k], rows[pivot] = rows[pivot], rows[k]
        for i in set(range(n)) - {k}:
            factor = rows[i][k] / rows[k][k]
            rows[i] = [a - factor * b for a, b in zip(rows[i], rows[k], strict=True)]
    return [row[n] / row[k] for k, row in enumerate(rows)]


def distance(x, truth):
    return sum(abs(Fraction(a) - b) for a, b in zip(x.tolist(), truth, strict=True))


def by_igraph(graph, damping=0.85, reset=None):
    matrix = graph.adjacency().tocoo()
    other = igraph.Graph(n=graph.n, edges=np.column_stack(matrix.coords), directed=True)
    weights = matrix.data.tolist()
    return np.array(other.personalized_pagerank(damping=damping, reset=reset, weights=weights))


def tangle(n=3000, seed=0, weighted=False):
    """Components of many sizes, with dangling nodes, self-loops and parallel links."""
    rng = np.random.default_rng(seed)
    sources = rng.integers(n, size=3 * n)
    targets = np.clip(sources + rng.integers(-5, 8, size=3 * n), 0, n - 1)
    return links(sources, targets, rng.exponential(size=3 * n) if weighted else None, n=n)


@st.composite
def problems(draw, weights):
    n = draw(st.integers(1, 7))
    row = st.lists(st.sampled_from(weights), min_size=n, max_size=n)
    return draw(st.lists(row, min_size=n, max_size=n)), draw(row.filter(any))


@classical
@pytest.mark.parametrize(
    ("graph", "options", "ratios"),
    [
        ([[0, 1], [0, 0]], {}, [20, 37]),
        (links([0, 1, 2], [1, 2, 3], n=5000), {}, [1, 1.85, 2.5725, 3.186625] + [1] * 4996),
        (links([0, 1], [1, 2]), {"personalization": {1: 1}}, [0, 20, 17]),
        (links([0, 1], [1, 2]), {"personalization": [0, 5, 0]}, [0, 20, 17]),
        (sp.csr_array(([1, 0], ([0, 1], [1, 0]))), {}, [20, 37]),
        (STAR, {"damping": 1}, [2, 1, 1]),
        (STAR, {"damping": 0}, [1, 1, 1]),
        ([[0, 1], [0, 0]], {"damping": 1}, [1, 2]),
        ([[0, 1], [0, 1]], {"damping": 1}, [0, 1]),
        (links([0, 1, 2, 0], [1, 2, 1, 3]), {"damping": 1}, [0, 1, 1, 0]),
        ([[0]], {}, [1]),
        ([[3]], {"damping": 1}, [1]),
    ],
)
def test_known_answers(method, graph, options, ratios):
    result = pk.pagerank(graph, method=method, **options)
    assert result.success
    assert np.abs(result.x - np.divide(ratios, sum(ratios))).sum() < 3e-10


def test_no_nodes():
    result = pk.pagerank(np.zeros((0, 0)))
    assert result.success
    assert result.x.size == 0
    assert result.top() == []


def test_labels_reach_the_result():
    ranks = pk.pagerank(nx.DiGraph([("a", "b"), ("b", 2**53 + 1)]), personalization={"b": 1})
    assert ranks.to_dict() == pytest.approx({"a": 0, "b": 20 / 37, 2**53 + 1: 17 / 37})


@pytest.mark.parametrize("weight", [-1, math.nan])
def test_bad_weight_names_the_link(weight):
    with pytest.raises(ValueError, match="0 → 2"):
        pk.pagerank([[0, 1, weight], [1, 0, 0], [1, 0, 0]])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"personalization": {0: 1, 1: -1}}, "negative"),
        ({"personalization": [0, 0, 0]}, "all zero"),
        ({"personalization": {"home": 1}}, "no node 'home'"),
        ({"damping": 1.5}, "damping"),
        ({"damping": math.nan}, "damping"),
        ({"tol": 0}, "tol"),
        ({"method": "newton"}, "method"),
        ({"max_iter": -1}, "max_iter"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        pk.pagerank(STAR, **options)


def test_two_cycles_at_damping_one():
    with pytest.raises(ValueError, match="not unique"):
        pk.pagerank(links([0, 1, 2, 3], [1, 0, 3, 2]), damping=1)


@pytest.mark.filterwarnings("ignore:the matrix may be transposed")
@settings(max_examples=300, deadline=None, derandomize=True, database=None)
@given(
    problems([0, 0, 0, 0, 1, 1, 0.1, 7, 1e-300, 1.7e308]),
    st.sampled_from([0, 0.3, 0.85, 0.999]),
    st.sampled_from([0.5, 1e-4, 1e-11]),
    st.sampled_from(CLASSICAL),
)
def test_bound_holds_in_exact_arithmetic(problem, damping, tol, method):
    adjacency, v = problem
    result = pk.pagerank(adjacency, damping=damping, personalization=v, tol=tol, method=method)
    assert result.success
    assert result.x.min() >= 0
    assert distance(result.x, exact(adjacency, damping, v)) <= result.error_bound <= tol


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(problems([0, 0, 1, 0.1, 7]), st.sampled_from([0, 0.1, 0.85]))
def test_bound_covers_the_rounding_of_the_true_vector(problem, damping):
    adjacency, v = problem
    truth = exact(adjacency, damping, v)
    x = np.array(truth, float)
    graph = pk.Graph.from_links(*np.nonzero(adjacency), np.extract(adjacency, adjacency), n=len(v))
    problem = graph, float(damping), np.divide(v, sum(v))
    for accuracy in certify(make_chain(*problem), x), SmallPower(*problem).evaluate(x):
        assert distance(x, truth) <= accuracy.error_bound < 2e-15 / (1 - damping)


@pytest.mark.parametrize("weighted", [False, True])
def test_the_certificate_is_the_same_without_compiling_even_at_a_hub(weighted):
    n = 9000
    spokes, hub = np.arange(1, n), np.zeros(n - 1, int)
    weights = np.random.default_rng(0).exponential(size=2 * n - 2) if weighted else None
    star = links(np.r_[spokes, hub], np.r_[hub, spokes], weights)
    x = pk.pagerank(star, method="gauss-seidel", tol=1e-13).x
    compiled, plain = certify(make_chain(star, 0.85, None), x), SmallPower(star, 0.85, None)
    assert plain.evaluate(x).residual == pytest.approx(compiled.residual, rel=0, abs=2e-16)


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(problems([0, 0, 0, 0, 0, 1, 2]), st.sampled_from(CLASSICAL))
def test_damping_one_is_solved_exactly_when_unique(problem, method):
    adjacency, v = problem
    truth = exact(adjacency, 1, v)
    if truth is None:
        with pytest.raises(ValueError, match="not unique"):
            pk.pagerank(adjacency, damping=1, personalization=v, method=method)
    else:
        result = pk.pagerank(adjacency, damping=1, personalization=v, method=method)
        assert result.success
        assert distance(result.x, truth) <= result.error_bound <= 1e-10


@classical
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("damping", [0.85, 0.99])
@pytest.mark.parametrize("n", [3000, 10_000])  # "auto" compiles only for the second
def test_matches_igraph(method, weighted, damping, n):
    graph = tangle(n, weighted=weighted)
    for v in None, (np.arange(graph.n) % 500 == 0).astype(float):
        result = pk.pagerank(graph, damping=damping, personalization=v, method=method)
        assert np.abs(result.x - by_igraph(graph, damping, v)).sum() < 1e-9


@pytest.mark.parametrize("name", ["wb-cs-stanford", "web-NotreDame"])
def test_matches_igraph_on_the_web(name):
    folder = os.environ.get("PAGERANK_KERNELS_DATA")
    if not folder or not any(Path(folder).glob(f"{name}.txt*")):
        pytest.skip(f"{name} is not in $PAGERANK_KERNELS_DATA")
    graph = pk.load_graph(name)
    assert np.abs(pk.pagerank(graph).x - by_igraph(graph)).sum() < 1e-9


@classical
def test_matches_ldbc(method):
    folder = Path(os.environ.get("PAGERANK_KERNELS_DATA", "")) / "ldbc"
    if not (folder / "dir-input").exists():
        pytest.skip("LDBC's validation graph is not in $PAGERANK_KERNELS_DATA")
    graph = nx.read_adjlist(folder / "dir-input", create_using=nx.DiGraph, nodetype=int)
    truth = {int(node): score for node, score in np.loadtxt(folder / "dir-output")}
    assert pk.pagerank(graph, method=method).to_dict() == pytest.approx(truth, abs=1e-9)


@classical
def test_a_huge_hub_does_not_spoil_the_last_digits(method):
    n, alpha = 300_000, 0.85
    leaves, hub = np.arange(1, n), np.zeros(n - 1, int)
    result = pk.pagerank(links(np.r_[leaves, hub], np.r_[hub, leaves]), tol=1e-13, method=method)
    assert result.success
    assert result.x[0] == pytest.approx((alpha + (1 - alpha) / n) / (1 + alpha), abs=1e-13)


@pytest.mark.parametrize("damping", [0.9999, 1])
def test_auto_solves_a_slowly_mixing_path(damping):
    graph = banded(5000, 3)
    result = pk.pagerank(graph, damping=damping)
    assert result.success
    assert result.nit < 300
    degrees = np.diff(graph.indptr)
    assert np.abs(result.x - degrees / degrees.sum()).sum() < (1e-8 if damping == 1 else 1e-3)


@classical
def test_too_small_a_tol_ends_with_the_best_bound(method):
    with pytest.warns(pk.ConvergenceWarning, match="cannot certify") as caught:
        result = pk.pagerank(tangle(), tol=1e-30, method=method)
    assert caught[0].filename == __file__
    assert result.status == "stalled"
    assert result.error_bound < 2e-14


def test_damping_next_to_one():
    adjacency, damping = tangle(12).adjacency().toarray().tolist(), 1 - 1e-12
    with pytest.warns(pk.ConvergenceWarning):
        result = pk.pagerank(adjacency, damping=damping)
    assert distance(result.x, exact(adjacency, damping, [1] * 12)) <= result.error_bound < 0.01


@pytest.mark.parametrize("method", ["nl1", "sfw", "gk", "greedy"])
@pytest.mark.parametrize("v", [None, [1] + [0] * 29, range(30)])
def test_the_sparse_methods_certify_a_loose_tol(method, v):
    graph, v = tangle(30, weighted=True), None if v is None else list(v)
    result = pk.pagerank(graph, personalization=v, tol=0.05, method=method)
    assert result.success
    assert np.abs(result.x - by_igraph(graph, reset=v)).sum() <= result.error_bound <= 0.05


@pytest.mark.parametrize("method", ["nl1", "sfw", "gk", "greedy"])
def test_the_sparse_methods_at_damping_one(method):
    result = pk.pagerank(STAR, damping=1, tol=1e-2, method=method)
    assert result.x == pytest.approx([0.5, 0.25, 0.25], abs=1e-2)


@pytest.mark.parametrize("method", ["power", "push", "nl1", "sfw", "gk", "greedy"])
def test_a_hopeless_run_gives_up(method, monkeypatch):
    monkeypatch.setattr(watchdog, "GRACE_SECONDS", 0.1)
    monkeypatch.setattr(watchdog, "MAX_SECONDS", 1.0)
    monkeypatch.setattr("pagerank_kernels.ranking.undamped.KRYLOV_STEPS", 10)  # only for a bound
    with pytest.warns(pk.ConvergenceWarning, match="would need over"):
        result = pk.pagerank(uneven_path(20_000), damping=1, method=method)
    assert result.status == "time_limit"


@pytest.mark.filterwarnings("ignore:Only the residual is small")
def test_gauss_seidel_gives_up_unless_told_to_go_on(monkeypatch):
    monkeypatch.setattr(gauss_seidel, "MAX_WORK", 0)
    options = {"damping": 1, "method": "gauss-seidel"}
    with pytest.warns(pk.ConvergenceWarning, match="mixes too slowly"):
        assert not pk.pagerank(banded(400, 3), **options).success
    assert pk.pagerank(banded(400, 3), time_limit=math.inf, **options).success


@classical
@pytest.mark.parametrize("max_iter", [0, 1, 4])
def test_a_short_run_still_has_a_true_bound(method, max_iter):
    graph = tangle()
    with pytest.warns(pk.ConvergenceWarning, match="max_iter"):
        result = pk.pagerank(graph, method=method, max_iter=max_iter)
    assert (result.nit, result.success) == (max_iter, False)
    assert result.x.sum() == pytest.approx(1)
    assert np.abs(result.x - by_igraph(graph)).sum() <= result.error_bound


@classical
def test_watching_a_run_does_not_change_it(method):
    graph = tangle()
    plain = pk.pagerank(graph, method=method)
    watched = pk.pagerank(graph, method=method, trace=True, progress=True)
    assert np.abs(plain.x - watched.x).sum() < 2e-10
    assert watched.work == pytest.approx(plain.work, rel=0.05)
    assert watched.trace.work[-1] == watched.work
    assert watched.trace.residual[-1] == watched.residual


def test_push_stays_local():
    works = {
        pk.pagerank(banded(n, 5), personalization={0: 1}, tol=1e-4, method="push").work
        for n in (1000, 100_000)
    }
    assert len(works) == 1


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({"personalization": {0: 1}, "tol": 1e-4}, "push"),
        ({"personalization": {0: 1}, "damping": 0.9999, "max_iter": 50, "tol": 1}, "gauss-seidel"),
        ({"damping": 0.1}, "power"),
        ({}, "gauss-seidel"),
    ],
)
def test_auto_chooses(options, method):
    graph = tangle(50_000)
    assert pk.pagerank(graph, **options).work == pk.pagerank(graph, method=method, **options).work


@pytest.mark.parametrize(("links", "method"), [(5, "power"), (1, "gauss-seidel")])
def test_auto_keeps_to_power_iteration_only_where_the_walk_mixes_fast(links, method):
    n = 250_000 // links
    targets = np.random.default_rng(0).integers(n, size=n * links)
    graph = pk.Graph.from_links(np.repeat(np.arange(n), links), targets, n=n)
    assert pk.pagerank(graph).work == pk.pagerank(graph, method=method).work


@classical
def test_the_input_is_left_alone(method):
    matrix = permutations(50, 4).adjacency() * 2.5
    before, v = matrix.copy(), np.arange(50.0)
    with warnings.catch_warnings(action="error"):
        pk.pagerank(matrix, personalization=v, method=method)
    assert (matrix != before).nnz == 0
    assert np.array_equal(v, np.arange(50))
