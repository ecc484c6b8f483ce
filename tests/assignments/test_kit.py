"""The counter must see each way of touching a whole vector, and let sparse work through."""

import numpy as np
import pytest

from assignments.notebooks import KIT

SET_UP = """
import numba

@numba.njit
def compiled(values):
    total = 0.0
    for value in values:
        total += value
    return total

def prepare():
    array, plain = np.zeros(LARGE), [0.0] * LARGE
    return lambda: {}

expect_cheap(prepare, budget=2000)
"""


def count(step):
    exec(KIT.read_text(encoding="utf-8") + SET_UP.format(step), {"__name__": "__main__"})


@pytest.mark.parametrize(
    "step",
    [
        "np.argmin(array)",
        "array.argmin()",
        "array @ array",
        "np.linalg.norm(array)",
        "np.multiply(array, 2, out=array)",
        "array.copy()",
        "np.argmin(plain)",
        "min(plain)",
        "min(range(LARGE), key=plain.__getitem__)",
        "plain[:]",
        "plain.index(0.0, LARGE - 1)",
        "sum(value for value in plain)",
        "compiled(array)",
    ],
)
def test_dense_work_is_seen(step):
    zeros = np.zeros
    with pytest.raises(AssertionError, match="operations allowed"):
        count(step)
    assert np.zeros is zeros


@pytest.mark.parametrize(
    "step",
    [
        "min(plain[3], array[5]) + len(array)",
        "array[[1, 2, 3]] @ array[4:7]",
        "np.add.at(array, [1, 1], 2.0)",
        "compiled(array[:9])",
    ],
)
def test_sparse_work_is_allowed(step):
    count(step)
