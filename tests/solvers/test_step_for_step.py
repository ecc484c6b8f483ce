"""Each compiled method against its plain twin, and the twins' operator against the definition."""

import numpy as np
import pytest
from truth import dense_operator, weighted_links

from pagerank_kernels.graphs.generators import banded
from pagerank_kernels.solvers.dense import operator
from pagerank_kernels.solvers.methods import start
from pagerank_kernels.solvers.plain import line_minimum
from pagerank_kernels.solvers.problem import linear_problem, pagerank_problem

N = 37
SPARSE_V = np.r_[0, 2.0, 0, 1.0, np.zeros(N - 4)]
SETTINGS = {
    "plain": (0, {}),
    "damped": (0, {"damping": 0.85}),
    "dangling": (5, {}),
    "damped-dangling": (5, {"damping": 0.85}),
    "dropped": (5, {"dangling": "drop"}),
    "damped-dropped": (5, {"dangling": "drop", "damping": 0.7}),
    "sparse-v": (5, {"damping": 0.85, "personalization": SPARSE_V}),
    "nearly-uniform-v": (5, {"damping": 0.85, "personalization": SPARSE_V + 1}),
    "dense-v": (5, {"damping": 0.5, "personalization": np.arange(1.0, N + 1)}),
}
RUNS = {
    "sfw": ("sfw", {}),
    "nl1-lemma": ("nl1", {"step": "lemma"}),
    "nl1-third": ("nl1", {"step": 1 / 3, "gamma": 0.5}),
    "gk": ("gk", {"seed": 4, "step": 0.2}),
}


def follow(problem, method, options, steps):
    fast, slow = (start(name, problem, 1e-3, **options) for name in (method, f"{method}-ns"))
    for k in range(1, steps + 1):
        for solver in fast, slow:
            solver.advance(k, -1.0)
        np.testing.assert_allclose(fast.point(), slow.point(), atol=1e-11, err_msg=f"step {k}")
        assert fast.estimate() == pytest.approx(slow.estimate(), rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("setting", SETTINGS)
def test_operators_are_the_definition(setting):
    dangling, options = SETTINGS[setting]
    links = weighted_links(N, 0, dangling)
    problem, truth = pagerank_problem(links, **options), dense_operator(links, **options)
    np.testing.assert_allclose(operator(problem) @ np.eye(N), truth, atol=1e-15)
    np.testing.assert_allclose(operator(problem).T @ np.eye(N), truth.T, atol=1e-15)
    np.testing.assert_allclose([problem.apply(e) for e in np.eye(N)], truth.T, atol=1e-15)
    np.testing.assert_allclose([problem.apply_transposed(e) for e in np.eye(N)], truth, atol=1e-15)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("run", RUNS)
def test_compiled_follows_plain(run, setting, seed):
    dangling, options = SETTINGS[setting]
    follow(pagerank_problem(weighted_links(N, seed, dangling), **options), *RUNS[run], 150)


@pytest.mark.parametrize("setting", SETTINGS)
def test_exact_steps_are_the_plain_ones_up_to_ties(setting):
    # An exact step leaves its two coordinates tied, and rounding then decides between them.
    dangling, options = SETTINGS[setting]
    links = weighted_links(N, 2, dangling)
    A, solver = (
        dense_operator(links, **options),
        start("nl1", pagerank_problem(links, **options), 1),
    )
    for _ in range(150):
        x = solver.x
        gradient = A.T @ A @ x + np.minimum(x, 0)
        [(giver, taker)] = solver.choices(1)
        spread, bend = gradient[giver] - gradient[taker], np.sum((A[:, giver] - A[:, taker]) ** 2)
        assert spread == pytest.approx(np.ptp(gradient), abs=1e-13)
        t = line_minimum(spread, bend, 1.0, x[giver], x[taker])
        x[[giver, taker]] += -t, t
        np.testing.assert_allclose(solver.x, x, atol=1e-13)


@pytest.mark.parametrize("run", RUNS)
def test_compiled_follows_plain_on_a_rectangular_system(run):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(20, 45)) * (rng.random((20, 45)) < 0.5)
    follow(linear_problem(A, A @ rng.dirichlet(np.ones(45))), *RUNS[run], 150)


@pytest.mark.parametrize("run", RUNS)
def test_compiled_follows_plain_while_the_tree_grows(run):
    links = banded(700, 61).adjacency()
    links.data = np.random.default_rng(0).uniform(0.1, 1, links.nnz)
    follow(pagerank_problem(links), *RUNS[run], 600)
