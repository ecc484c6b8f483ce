"""What the machine allows, and what the kernels cost as n grows and as a process starts."""

import os
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

from cases import OPTIONS
from race import compiled
from records import timed
from releases import ROOT, earlier_release, printed_number

from pagerank_kernels.core.driver import Controls
from pagerank_kernels.graphs.generators import banded, permutations
from pagerank_kernels.solvers.compiled import HORIZON_MIN_KEYS
from pagerank_kernels.solvers.methods import run
from pagerank_kernels.solvers.problem import pagerank_problem

Rows = Iterator[dict[str, Any]]
FIRST_CALL = """
import time, pagerank_kernels as pk
graph, solve = pk.load_graph("python-docs"), pk.{method}
start = time.perf_counter()
solve(graph, {options})
print(time.perf_counter() - start)
"""


def memory() -> Rows:
    """No address depends on an earlier read, so that the processor overlaps all that it can."""
    with tempfile.TemporaryDirectory() as folder:
        program = compiled("memory_limit", Path(folder))
        for n in 10**4, 10**5, 325_729, 10**6, 10**7, 10**8:
            yield {"n": n, "nanoseconds": float(subprocess.check_output([program, str(n)]))}


def share() -> Rows:
    """The first steps on the paper's largest matrix, each run between two timings of the limit."""
    n, d, steps = 10**7, 51, 60_000
    problem = pagerank_problem(permutations(n, d))
    with tempfile.TemporaryDirectory() as folder:
        program = compiled("memory_limit", Path(folder))
        for method, horizon in product(("sfw", "nl1"), (True, False)):
            before = float(subprocess.check_output([program, str(n)]))
            with (
                patch(
                    "pagerank_kernels.solvers.compiled.HORIZON_MIN_KEYS",
                    HORIZON_MIN_KEYS if horizon else 2 * n,
                ),
                warnings.catch_warnings(action="ignore"),
            ):
                result = run(method, problem, 1e-4, Controls(steps), **OPTIONS[method])
            after = float(subprocess.check_output([program, str(n)]))
            yield {
                "n": n,
                "d": d,
                "method": method,
                "horizon": horizon,
                "steps": steps,
                "nanoseconds": 1e9 * result.elapsed / result.work,
                "limit": (before + after) / 2,
            }


def scale() -> Rows:
    """The median of five runs to a residual of 10⁻⁴ on three diagonals, set-up excluded."""
    for n in 10**4, 10**8:
        problem = pagerank_problem(banded(n, 3))
        for method, options in ("sfw", {}), ("nl1", {"step": 1 / 3}):
            runs = (run(method, problem, 1e-4, **options) for _ in range(5))
            step = statistics.median(result.elapsed / result.nit for result in runs)
            yield {"n": n, "method": method, "nanoseconds": 1e9 * step}


def startup() -> Rows:
    """From starting Python to an answer: tuned on python-docs, and small on a ring."""
    for method in "sfw", "nl1", "gk":
        tuned = f"from pagerank_kernels import *; {method}(load_graph('python-docs'), eps=0.01)"
        small = (
            f"import scipy.sparse as sp; from pagerank_kernels.kernels import {method}; "
            f"{method}(sp.diags_array([1.0, -1, 1], offsets=[-1, 0, 99], shape=(100, 100)), 0.1)"
        )
        with tempfile.TemporaryDirectory() as cache:
            run_tuned, run_small = (
                partial(
                    subprocess.check_call,
                    [sys.executable, "-c", code],
                    env=os.environ | {"NUMBA_CACHE_DIR": cache},
                )
                for code in (tuned, small)
            )
            yield {
                "method": method,
                "small_seconds": timed(run_small, 3, budget=20),
                "first_seconds": timed(run_tuned, 1),
                "later_seconds": timed(run_tuned, 3),
            }


def first_call() -> Rows:
    """The call alone, with an empty cache: the median of three, as the two releases take turns."""
    with earlier_release() as earlier:
        for method in "pagerank", "sfw", "nl1", "gk":
            options = "" if method == "pagerank" else "eps=0.01"
            code, times = FIRST_CALL.format(method=method, options=options), []
            for package in [earlier, ROOT] * 3:
                with tempfile.TemporaryDirectory() as cache:
                    times.append(printed_number(code, package, NUMBA_CACHE_DIR=cache))
            before, now = statistics.median(times[::2]), statistics.median(times[1::2])
            yield {"method": method, "seconds": now, "earlier_seconds": before}
