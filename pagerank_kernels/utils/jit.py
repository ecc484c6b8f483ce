"""The decorators that compile the package with numba, and the disk cache behind them.

Python calls a `kernel`, a `nonallocating_kernel` or a `reduction_kernel`. Compiled code calls those
too, and a `subroutine`, an `inlined` function or an `intrinsic`. `precompile` keeps compilation out
of a timed run. The end of the file has a few numerical helpers for kernels, and the notice that
tells a user why a first call is slow.
"""

import gc
import math
import os
import sys
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial, wraps
from time import monotonic
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import lower_builtin, register_jitable, type_callable

from .numba_internals import NO_REFERENCE_COUNTS, PackageCache, register_subroutine

F = TypeVar("F", bound=Callable[..., Any])

MESSAGE = "Compiling with numba. The first use of a method takes about 5 to 15 seconds."
_QUIET_SECONDS = 5.0  # seconds without compiling, after which a terminal is told again

_njit: Callable[..., Any] = numba.njit
_ENTRY_POINTS: dict[Hashable, Callable[..., Any]] = {}


def kernel(function: F, **options: Any) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled = _njit(function, error_model="numpy", nogil=True, no_cfunc_wrapper=True, **options)
    if PackageCache is not None:
        with suppress(RuntimeError):  # no folder is writable
            compiled._cache = PackageCache(function)
    return cast(F, compiled)


def nonallocating_kernel(function: F, **options: Any) -> F:
    """Compile a kernel that allocates nothing, and so need not count references to its arrays."""
    return kernel(function, **NO_REFERENCE_COUNTS, **options)


def reduction_kernel(function: F) -> F:
    """Compile a non-allocating kernel that may add in any order, so that its sums vectorise."""
    return nonallocating_kernel(function, fastmath={"reassoc"})


def subroutine(function: F, inline: bool = False) -> F:
    """Let kernels call a function that allocates nothing. From Python, it runs as Python."""
    options = {**NO_REFERENCE_COUNTS, "no_cfunc_wrapper": True, "error_model": "numpy"}
    options |= {"forceinline": inline, "fastmath": False}  # or else a caller would pass on its own
    (register_subroutine or _register_jitable)(function, **options)
    return function


def _register_jitable(function: Callable[..., Any], **options: Any) -> None:
    register_jitable(**options)(function)


def inlined(function: F) -> F:
    """Make a `subroutine` that is pasted into each caller, so that calling it costs nothing."""
    return subroutine(function, inline=True)


def intrinsic(emit: Callable[..., Any], returns: Any, *takes: Any) -> Callable[[F], F]:
    """Replace a function, in compiled code, by the LLVM instructions that `emit` writes.

    It is called as ``emit(context, builder, types, values)``. The Python body is the definition.
    `takes` has the argument types, with None for any.
    """

    def decorate(function: F) -> F:
        @wraps(function)
        def typer(*given: Any) -> Any:
            return returns(*(want or got for want, got in zip(takes, given, strict=True)))

        type_callable(function)(lambda context: typer)
        lower_builtin(function, numba.types.VarArg(numba.types.Any))(emit)
        return function

    return decorate


def _emit_cast(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Emit nothing: numba has already cast the argument to the type in the signature."""
    return values[0]


@intrinsic(_emit_cast, numba.uint64, numba.uint64)
def uint64(number: Any) -> int:
    """Cast to an unsigned index, which spares numba's check for a negative one."""
    return int(number)


@intrinsic(_emit_cast, numba.int64, numba.int64)
def int64(number: Any) -> int:
    """Cast to a signed integer. numba would make a float of a signed plus an unsigned one."""
    return int(number)


def precompile(
    function: Callable[..., Any], state: tuple[Any, ...], *rest: Any
) -> Callable[..., Any]:
    """Compile `function(*state, *rest)` now, and return it as a function of the rest.

    This keeps compilation off the clock. It also skips numba's dispatch, which takes longer to
    find the type of a nested tuple than a solver takes for a thousand steps.
    """
    arguments = (*state, *rest)
    key = function, _type_key(arguments)
    if key not in _ENTRY_POINTS:
        entry = cast(Any, function).compile(tuple(map(numba.typeof, arguments)))
        _ENTRY_POINTS[key] = entry if callable(entry) else function
    return partial(_ENTRY_POINTS[key], *state)


def _type_key(value: Any) -> object:
    """Return a hashable summary of all that decides the numba type of a value."""
    if isinstance(value, tuple):
        return type(value), *map(_type_key, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    return type(value)


class _CompilationListener(event.Listener):
    """Acts whenever numba compiles a function of this package. Code from the disk is not compiled.

    It pauses the garbage collector, which would search the compiler's millions of objects again and
    again. It also prints `MESSAGE`, once in a notebook's cell or once for each spell of compiling.
    """

    def __init__(self) -> None:
        self.depth, self.ended, self.cell = 0, -math.inf, None
        self.is_ours = self.was_collecting = False

    def on_start(self, compilation: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            function = getattr(compilation.data.get("dispatcher"), "py_func", None)
            self.is_ours = str(getattr(function, "__module__", "")).startswith("pagerank_kernels")
            if self.is_ours:
                self._announce()
                self.was_collecting = gc.isenabled()
                gc.disable()

    def on_end(self, compilation: Any) -> None:
        self.depth -= 1
        if self.depth == 0 and self.is_ours:
            self.ended = monotonic()
            if self.was_collecting:
                gc.enable()

    def _announce(self) -> None:
        if os.environ.get("PAGERANK_KERNELS_STATIC"):  # nobody waits for a page of the built book
            return
        shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules else None
        if shell is not None:
            if shell.execution_count != self.cell:
                self.cell = shell.execution_count
                print(MESSAGE, flush=True)
        elif monotonic() - self.ended > _QUIET_SECONDS and sys.stderr and sys.stderr.isatty():
            print(MESSAGE, file=sys.stderr, flush=True)


event.register("numba:compile", _CompilationListener())


@inlined
def add_exactly(total: float, lost: float, term: float) -> tuple[float, float]:
    """Add `term` to `total`, and to `lost` whatever that sum rounds away (Knuth's TwoSum)."""
    rounded = total + term
    added = rounded - total
    return rounded, lost + ((total - (rounded - added)) + (term - added))
