"""The toolkit: test matrices, a ready-made heap, and the counter of operations."""

import builtins
import heapq
import sys
import tracemalloc
from collections.abc import Callable, Iterable, Sized
from contextlib import ExitStack
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import scipy.sparse as sp

LARGE = 2**16  # the number of nodes on which steps are counted


class Sparse:
    """A square matrix that is read one row or column at a time, as (index, value) pairs."""

    def __init__(self, matrix: Any) -> None:
        self.n: int = matrix.shape[0]
        self._forms = sp.csr_array(matrix), sp.csc_array(matrix)
        self._lines: dict[tuple[int, int], tuple[tuple[int, float], ...]] = {}

    def row(self, i: int) -> tuple[tuple[int, float], ...]:
        return self._lines.get((0, i)) or self._read(0, i)

    def column(self, j: int) -> tuple[tuple[int, float], ...]:
        return self._lines.get((1, j)) or self._read(1, j)

    def _read(self, axis: int, k: int) -> tuple[tuple[int, float], ...]:
        form = self._forms[axis]
        span = slice(form.indptr[k], form.indptr[k + 1])
        pairs = zip(form.indices[span].tolist(), form.data[span].tolist(), strict=True)
        return self._lines.setdefault((axis, k), tuple(pairs))


class LazyHeap:
    """Changing `keys`: `set(i, key)` changes one, and `top()` is the first index of the least."""

    def __init__(self, keys: Iterable[float]) -> None:
        self.keys = list(keys)
        self._forget()

    def set(self, i: int, key: float) -> None:
        self.keys[i] = key
        heapq.heappush(self._entries, (key, i))
        if len(self._entries) > 4 * len(self.keys):
            self._forget()

    def top(self) -> int:
        while self._entries[0][0] != self.keys[self._entries[0][1]]:
            heapq.heappop(self._entries)
        return self._entries[0][1]

    def _forget(self) -> None:
        self._entries = sorted((key, i) for i, key in enumerate(self.keys))


def residual_matrix(P: Any) -> sp.csr_array:
    """A = Pᵀ − I."""
    return sp.csr_array(P.T - sp.eye_array(P.shape[0]))


def random_chain(rng: np.random.Generator, n: int, links: int = 2) -> sp.csr_array:
    """A = Pᵀ − I for a chain with so many links into and out of each node, of random weights."""
    targets = np.concatenate([rng.permutation(n) for _ in range(links)])
    weights = rng.uniform(0.2, 1, (links, n))
    shares = (weights / weights.sum(axis=0)).ravel()
    return residual_matrix(sp.csr_array((shares, (np.tile(np.arange(n), links), targets))))


def expect(found: Any, wanted: Any, what: str, hint: str = "", tol: float = 1e-9) -> None:
    """Fail, and say what differs, unless `found` is `wanted` to within `tol`."""
    assert found is not None, f"{what} is None. Is a `return` missing?"
    found, wanted = np.asarray(found, float), np.asarray(wanted, float)
    assert found.shape == wanted.shape, f"{what} has shape {found.shape}, not {wanted.shape}."
    for at in np.argwhere(~np.isclose(found, wanted, rtol=tol, atol=tol))[:1]:
        where = f" at {at.tolist()}" if at.size else ""
        values = f"{found[tuple(at)]:.10g}{where}, but should be {wanted[tuple(at)]:.10g}"
        raise AssertionError(f"{what} is {values}. {hint}".strip())


def expect_cheap(prepare: Callable[[], Callable[[], Any]], budget: int, calls: int = 20) -> None:
    """Fail unless ``step = prepare()`` takes at most `budget` operations a call, on average.

    An operation is a line of Python, eight bytes of new memory, or an entry of a list or array
    that a built-in or NumPy function scans. Compiled functions are counted as their Python
    source. The first call is free, since that is where a generator sets itself up.
    """
    with ExitStack() as undo:
        _instrument(undo)
        step = prepare()
        step()
        _Meter.count, _Meter.limit = 0, budget * calls
        undo.callback(tracemalloc.stop)
        undo.callback(sys.settrace, sys.gettrace())
        undo.callback(sys.setprofile, sys.getprofile())
        sys.settrace(_Meter.on_line)
        sys.setprofile(_Meter.on_call)
        try:
            for _ in range(calls):
                tracemalloc.start()
                step()
                _Meter.count += tracemalloc.get_traced_memory()[1] // 8
                tracemalloc.stop()
        except _OverBudget:
            pass
        finally:
            _Meter.limit = np.inf
    assert _Meter.count <= budget * calls, (
        f"A call takes more than the {budget:,} operations allowed. Look for a loop, a copy, a "
        "product or a search (min, argmin, index) that covers more entries than it needs to."
    )


class _OverBudget(BaseException):
    pass


class _Meter:
    count, limit = 0, np.inf
    scans = "argmax argmin argsort count cumsum dot fill index max min nonzero remove sort sum"

    @classmethod
    def on_line(cls, frame: Any, event: str, _: Any) -> Any:
        cls.count += event == "line"
        if cls.count > cls.limit:
            cls.limit = np.inf
            raise _OverBudget
        return cls.on_line

    @classmethod
    def on_call(cls, frame: Any, event: str, function: Any) -> None:
        owner = getattr(function, "__self__", None) if event == "c_call" else None
        if isinstance(owner, list | np.ndarray) and function.__name__ in cls.scans.split():
            cls.count += getattr(owner, "size", None) or len(owner)

    @classmethod
    def scan(cls, function: Callable[..., Any], *args: Any, **options: Any) -> Any:
        if len(args) == 1 and isinstance(args[0], Sized):
            cls.count += len(args[0])
        return function(*args, **options)


class _Metered(np.ndarray):
    """An array that charges for arithmetic on the whole of it."""

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        def plain(values: Any) -> tuple[Any, ...]:
            return tuple(v.view(np.ndarray) if isinstance(v, _Metered) else v for v in values)

        _Meter.count += np.size(inputs[1]) if method == "at" else self.size
        if "out" in options:
            options["out"] = plain(options["out"])
        result = getattr(ufunc, method)(*plain(inputs), **options)
        return result.view(_Metered) if isinstance(result, np.ndarray) else result

    def __array_function__(self, func: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if func.__name__ not in ("ndim", "put", "shape", "size", "take"):
            _Meter.count += self.size
        return super().__array_function__(func, types, args, kwargs)


def _instrument(undo: ExitStack) -> None:
    def create(function: Callable[..., Any], *args: Any, **options: Any) -> Any:
        array = function(*args, **options)
        return array.view(_Metered) if sys._getframe(1).f_globals is globals() else array

    for owner, names, wrapper in (
        (np, "arange array asarray empty full ones zeros", create),
        (builtins, "all any max min sorted sum", _Meter.scan),
    ):
        for name in names.split():
            counted = partial(wrapper, getattr(owner, name))
            undo.enter_context(mock.patch.object(owner, name, counted))
    for name, value in list(globals().items()):
        if type(value).__name__ == "CPUDispatcher":
            undo.callback(globals().__setitem__, name, value)
            globals()[name] = value.py_func
