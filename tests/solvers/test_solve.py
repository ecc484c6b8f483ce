import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog, nnls

import pagerank_kernels as pk

NORMS = {"sfw": 2, "nl1": 2, "gk": np.inf}


def least_residual(A, b, norm):
    m, n = A.shape
    if norm == 2:  # a heavy row holds the sum at 1
        x = nnls(np.vstack([A, np.full(n, 1e6)]), np.r_[b, 1e6])[0]
        return np.linalg.norm(A @ x - b)
    rows = np.c_[np.vstack([A, -A]), -np.ones(2 * m)]
    return linprog(np.r_[np.zeros(n), 1], rows, np.r_[b, -b], [np.r_[np.ones(n), 0]], [1]).fun


@pytest.mark.parametrize("method", NORMS)
@pytest.mark.parametrize("shape", [(5, 30), (30, 5), (1, 1)])
@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_consistent(method, shape, scale):
    rng = np.random.default_rng(1)
    A = rng.uniform(-1, 1, shape)
    b = A @ rng.dirichlet(np.ones(shape[1]))
    result = pk.solve(sp.coo_array(scale * A), scale * b, method=method, eps=scale * 0.01, seed=0)
    assert result.success
    assert result.x.min() >= 0
    assert result.x.sum() == pytest.approx(1)
    residual = np.linalg.norm(A @ result.x - b, NORMS[method])
    assert result.residual / scale == pytest.approx(residual, abs=1e-12)
    assert residual <= 0.01


@pytest.mark.parametrize(("method", "eps"), [("sfw", 1e-4), ("nl1", 1e-7), ("gk", 0.1)])
@pytest.mark.parametrize("seed", range(6))
def test_inconsistent_ends_near_the_best_point(method, eps, seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(25, 12)), rng.normal(size=25) * (0.1, 1, 2)[seed % 3]
    with pytest.warns(pk.ConvergenceWarning, match="inconsistent"):
        result = pk.solve(A, b, method=method, eps=eps, seed=0, max_iter=1e8)
    assert (result.success, result.status) == (False, "no_solution")
    assert -1e-8 <= result.residual - least_residual(A, b, NORMS[method]) <= eps + 1e-8


@pytest.mark.parametrize("method", NORMS)
@pytest.mark.parametrize("A", [np.eye(2), np.zeros((2, 2))])
def test_a_solution_outside_the_simplex_is_none(method, A):
    with pytest.warns(pk.ConvergenceWarning):
        result = pk.solve(A, [2, -1], method=method, eps=0.01, seed=0)
    assert result.status == "no_solution"
    assert result.residual <= np.linalg.norm(A[:, 0] - [2, -1], NORMS[method]) + 0.01


@pytest.mark.parametrize("method", NORMS)
def test_nearly_consistent_succeeds(method):
    assert pk.solve(np.eye(2), [0.505, 0.505], method=method, eps=0.01, seed=0).success


@pytest.mark.parametrize(
    ("A", "b", "options", "cause"),
    [
        (np.eye(2), [1, 2, 3], {}, "b must hold 2"),
        (np.eye(2), [1, np.nan], {}, "b has a non-finite"),
        ([[np.inf]], [1], {}, "A has a non-finite"),
        ([1, 2], [1], {}, "two dimensions"),
        (np.zeros((2, 0)), [1, 1], {}, "rows and columns"),
        (np.eye(2), [1, 0], {"method": "lu"}, "method"),
    ],
)
def test_bad_input(A, b, options, cause):
    with pytest.raises(ValueError, match=cause):
        pk.solve(A, b, **options)
