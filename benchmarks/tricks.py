"""Switch off one trick of the kernels at a time, by replacing a function before it is compiled.

Each run has a process of its own: this file as a program, which prints the seconds of the steps.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

import numpy as np
from cases import CASES, links_of, time_package

from pagerank_kernels.solvers import gradient, gram, problem, sfw
from pagerank_kernels.solvers.gram import band, scatter
from pagerank_kernels.structures import extrema, sparse
from pagerank_kernels.utils.jit import inlined, uint64


def replace(module: ModuleType, name: str, function: Callable[..., Any]) -> None:
    """Replace a function. A name that the module lacks would switch nothing off, and is refused."""
    if name not in vars(module):
        sys.exit(f"{module.__name__} has no {name} to replace")
    setattr(module, name, function)


def stored_weights() -> None:
    def expand(indptr: Any, indices: Any, n: int, values: Any, _: bool, *rest: Any) -> Any:
        values = np.repeat(values, np.diff(indptr))
        values[0] = np.nextafter(values[0], 0)  # or they would be found to be all alike
        return sparse.from_columns(indptr, indices, n, values, True, *rest)

    replace(problem, "from_columns", expand)


def stored_offsets() -> None:
    replace(sparse, "_common_length", lambda indptr: 0)


def no_band() -> None:
    replace(band, "_find_intervals", lambda rows, intervals: 0)


def no_cache() -> None:
    no_band()  # a band's columns go through the cache
    broke = np.array([-(2**62)])
    replace(gradient, "empty_gram", lambda matrix: gram.empty_gram(matrix)._replace(credit=broke))


def full_height() -> None:
    def tall(n: int, two_sided: bool) -> extrema.ExtremumTree:
        tree = extrema.extremum_tree(n, two_sided)
        extrema.assign(tree, np.zeros(n))
        return tree

    replace(gradient, "extremum_tree", tall)


def no_lookahead() -> None:
    replace(sfw, "prefetch_step", inlined(lambda matrix, tree, i: None))
    replace(scatter, "prefetch_entries", inlined(lambda lines, i: None))
    replace(scatter, "keys_are_uncached", inlined(lambda matrix, tree, i: False))


def eager_tree() -> None:
    @inlined
    def add_to_many(
        tree: Any, indices: Any, start: int, stop: int, a: float, weights: Any, lookahead: int
    ) -> None:
        for p in range(start, stop):
            j = indices[p]
            tree.keys[j] += a * weights[min(j, weights.size - 1)]
            extrema.tighten(tree, j >> 4)

    replace(scatter, "add_to_many", add_to_many)


def scalar_blocks() -> None:
    @inlined
    def least(array: Any, b: int, sign: float) -> float:
        best = np.inf
        for lane in range(16):
            if sign * array[uint64(16 * b + lane)] < best:
                best = sign * array[uint64(16 * b + lane)]
        return best

    @inlined
    def find(array: Any, b: int, value: float) -> int:
        lane = 0
        while lane < 16 and array[uint64(16 * b + lane)] != value:
            lane += 1
        return uint64(lane)

    @inlined
    def set_and_least(array: Any, b: int, lane: int, value: float) -> float:
        array[uint64(16 * b + lane)] = value
        return least(array, b, 1.0)

    for function in least, find, set_and_least:
        replace(extrema, function.__name__, function)


# The trick: what switches it off, whether that changes compiled code, and a case that it is for.
TRICKS: dict[str, tuple[Callable[[], None], bool, str, str]] = {
    "lazy bounds": (eager_tree, True, "random-51", "sfw"),
    "vector instructions": (scalar_blocks, True, "banded-3", "nl1"),
    "growing tree": (full_height, False, "banded-3", "nl1"),
    "cached columns": (no_cache, False, "banded-101", "nl1"),
    "running sums": (no_band, False, "banded-101", "sfw"),
    "implied weights": (stored_weights, False, "random-51", "sfw"),
    "implied offsets": (stored_offsets, False, "random-3", "sfw"),
    "lookahead": (no_lookahead, True, "random-11", "sfw"),
}


def tricks() -> Iterator[dict[str, Any]]:
    for trick, (_, recompiles, case, method) in TRICKS.items():
        with tempfile.TemporaryDirectory() as cache:  # altered code must not reach the real cache
            apart = os.environ | ({"NUMBA_CACHE_DIR": cache} if recompiles else {})
            on, off = (
                float(subprocess.check_output([sys.executable, __file__, trick, state], env=env))
                for state, env in (("on", os.environ), ("off", apart))
            )
        yield {"trick": trick, "case": case, "method": method, "with": on, "without": off}


if __name__ == "__main__":
    switch_off, _, name, solver = TRICKS[sys.argv[1]]
    if sys.argv[2] == "off":
        switch_off()
    links, budget = links_of(CASES[name]), CASES[name].budgets[solver]
    print(min(time_package(links, solver, budget)[0].elapsed for _ in range(2)))
