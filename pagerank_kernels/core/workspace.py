"""Arrays that are cached with a graph, so that only the first query pays for its size.

A cache entry holds a matrix that all threads read, and workspaces of which each serves one query at
a time. There is one entry for each kind of matrix, with the latest settings. All are freed with the
graph.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ..graphs.graph import Graph
from ..structures.vectors import entry_positions
from ..utils import Vector
from .result import Result, sparse_x

Shared = TypeVar("Shared")
Workspace = TypeVar("Workspace")


class _CacheEntry(NamedTuple):
    settings: tuple[Any, ...]  # such as the damping
    shared: Any
    idle: list[Any]
    weights: Vector | None  # a copy of the graph's, as they were then


_CACHE: WeakKeyDictionary[Graph, tuple[threading.Lock, dict[object, _CacheEntry]]] = (
    WeakKeyDictionary()
)


@contextmanager
def cached_workspace(
    graph: Graph,
    settings: tuple[Any, ...],
    make_shared: Callable[..., Shared],
    make_workspace: Callable[[Shared], Workspace],
) -> Iterator[tuple[Shared, Workspace]]:
    """Yield the graph's shared matrix and an idle workspace, making either if need be.

    The caller must leave the workspace as it found it. After an exception, such as Ctrl-C, its
    state is unknown, and it is discarded.
    """
    lock, entries = _CACHE.setdefault(graph, (threading.Lock(), {}))
    with lock:
        if make_shared not in entries or entries[make_shared].settings != settings:
            entries.pop(make_shared, None)  # first, so that the two are not in memory together
            weights = None if graph.weights is None else graph.weights.copy()
            entries[make_shared] = _CacheEntry(settings, make_shared(graph, *settings), [], weights)
        entry = entries[make_shared]
        workspace = entry.idle.pop() if entry.idle else None
    workspace = make_workspace(entry.shared) if workspace is None else workspace
    yield entry.shared, workspace
    with lock:
        if len(entry.idle) < (os.cpu_count() or 1):
            entry.idle.append(workspace)


def solve_with_current_weights(graph: Graph, solve: Callable[[], Result]) -> Result:
    """Call `solve`, and again with an empty cache if weights that matter have been edited.

    The residual of an answer depends only on the links from the nodes that it gives a score.
    """
    result = solve()
    if graph.weights is None:
        return result
    places, _ = entry_positions(graph.indptr, sparse_x(result).nodes)
    lock, entries = _CACHE[graph]
    with lock:
        cached = [entry.weights[places] for entry in entries.values() if entry.weights is not None]
        if all(np.array_equal(weights, graph.weights[places]) for weights in cached):
            return result
        entries.clear()
    return solve()
