"""The greedy method against dense arithmetic, and its theorem as properties of random chains."""

import math
import re
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from truth import dense_operator, surfers, weighted_links

import pagerank_kernels as pk
from pagerank_kernels.graphs.generators import banded
from pagerank_kernels.solvers import plain
from pagerank_kernels.solvers.greedy import Greedy
from pagerank_kernels.solvers.problem import pagerank_problem

pytestmark = pytest.mark.filterwarnings("ignore::pagerank_kernels.ConvergenceWarning")
NORMS = 2, math.inf


@pytest.mark.parametrize("n", [8, 37, 300])
def test_it_stops_where_the_dense_version_does(n):
    links = weighted_links(n, seed=n, density=0.5)
    result = pk.greedy(links, eps=1e-3)
    dense = list(islice(plain.greedy_steps(dense_operator(links)), result.nit + 1))
    np.testing.assert_allclose(result.x, dense[-1][0], rtol=0, atol=1e-15)
    assert dense[-1][1] <= 1e-3 < min(residual for _, residual in dense[:-1])


@given(surfers(), st.sampled_from(NORMS), st.sampled_from(["teleport", "drop"]))
def test_every_vote_goes_to_a_greatest_residual_and_its_norm_is_tracked(surfer, norm, dangling):
    links, options = surfer
    A = dense_operator(links, **options, dangling=dangling)
    solver = Greedy(pagerank_problem(links, **options, dangling=dangling, with_rows=False), 0, norm)
    r = np.zeros(len(A))
    for k in range(1, 60):
        page = solver.choices(1)[0, 0]
        assert r[page] >= r.max() - 1e-12
        r += A[:, page]
        if k == 30:
            solver.refresh()
        assert k * solver.estimate() == pytest.approx(np.linalg.norm(r, norm), abs=1e-6)


@given(surfers())
def test_the_bounds_of_the_theorem_hold_at_every_step(surfer):
    links, options = surfer
    A, n = dense_operator(links, **options), len(links)
    pages = Greedy(pagerank_problem(links, **options, with_rows=False)).choices(400)[:, 0]
    r, k = np.cumsum(A.T[pages], axis=0), np.arange(1, 401)
    harmonic_tails = np.append(np.cumsum(1 / np.arange(n - 1, 0, -1))[::-1], 0)
    assert np.all((r**2).sum(axis=1) <= np.minimum(k * (A**2).sum(axis=0).max(), 3 * n) + 1e-9)
    assert r.min() >= -1 - 1e-9
    assert np.all(-np.sort(-r) <= harmonic_tails + 1e-9)
    assert np.abs(r).sum(axis=1).max() <= 2 * n


def test_the_harmonic_bound_is_reached():
    """Page i links to all later pages, so that the last collects 1/(n − 1) + … + 1/2 + 1."""
    n = 30
    links = np.triu(np.ones((n, n)), 1)
    links[-1, 0] = 1
    result = pk.greedy(links, norm=math.inf, eps=1e-9, max_iter=n - 1)
    assert result.residual * (n - 1) == pytest.approx(sum(1 / m for m in range(1, n)))


@given(surfers(), st.sampled_from(NORMS))
def test_a_result_meets_eps_in_its_norm_within_the_promised_steps(surfer, norm):
    links, options = surfer
    result, n = pk.greedy(links, eps=0.01, norm=norm, **options), len(links)
    residual = np.linalg.norm(dense_operator(links, **options) @ result.x, norm)
    assert result.success
    assert result.residual == pytest.approx(residual, abs=1e-12)
    assert residual <= 0.01 + 1e-12
    assert result.nit <= math.ceil(100 * (math.sqrt(3 * n) if norm == 2 else 1 + math.log(n)))


@pytest.mark.parametrize("personalization", [None, {3: 1}, np.arange(40.0)])
def test_a_long_damped_run_is_within_its_error_bound(personalization):
    links = weighted_links(40, seed=1, dangling=5, density=0.1)
    v = np.eye(40)[3] if isinstance(personalization, dict) else personalization
    truth = np.linalg.solve(dense_operator(links, 0.85, v) + 1, np.ones(40))
    result = pk.greedy(links, eps=1e-6, damping=0.85, personalization=personalization, trace=True)
    assert np.abs(result.x - truth).sum() <= result.error_bound < 1e-4
    assert result.trace.iteration[[0, -1]].tolist() == [0, result.nit]


@given(surfers())
def test_it_knows_as_sfw_does_whether_dropping_leaves_a_solution(surfer):
    links, options = surfer
    ours, theirs = (f(links, eps=0.05, dangling="drop", **options) for f in (pk.greedy, pk.sfw))
    solvable = pagerank_problem(links, **options, dangling="drop").solvable
    assert pagerank_problem(links, **options, dangling="drop", with_rows=False).solvable == solvable
    assert (ours.status, ours.success) == (theirs.status, theirs.success) or not solvable


def test_a_step_reads_the_links_out_of_one_page_and_no_row(monkeypatch):
    monkeypatch.setattr("pagerank_kernels.structures.sparse.transpose", None)
    pages = np.arange(1000)
    hub = pk.Graph.from_links(np.r_[pages, pages], np.r_[0 * pages + 500, np.roll(pages, 1)])
    for options in {}, {"damping": 0.9}, {"dangling": "drop"}:
        result = pk.greedy(hub, eps=1e-4, **options)
        assert result.success
        assert result.work <= 3 * result.nit


def test_the_start_gets_the_first_vote():
    for steps in 0, 1:
        assert pk.greedy(banded(50, 3), start=7, max_iter=steps).nonzeros() == {7: 1.0}


@pytest.mark.parametrize(
    "options",
    [
        {"eps": 0},
        {"damping": 2},
        {"dangling": "stay"},
        {"start": "nowhere"},
        {"personalization": {0: -1}},
        {"max_iter": -1},
        {"time_limit": "1"},
        {"graph": [[0, -1], [1, 0]]},
    ],
)
def test_bad_input_gets_the_error_of_sfw(options):
    arguments = {"graph": banded(5, 3)} | options
    with pytest.raises(ValueError, match=r"\w") as expected:
        pk.sfw(**arguments)
    with pytest.raises(ValueError, match=re.escape(str(expected.value))):
        pk.greedy(**arguments)


@pytest.mark.parametrize("norm", [1, "inf", None, True, [2]])
def test_another_norm_is_refused(norm):
    with pytest.raises(ValueError, match="norm must be 2 or"):
        pk.greedy(banded(5, 3), norm=norm)


def test_an_empty_graph_has_an_empty_answer():
    assert pk.greedy(np.zeros((0, 0))).x.size == 0
