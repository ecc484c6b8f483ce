"""How this package compiles: the options that all kernels share, and a disk cache to trust."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

F = TypeVar("F", bound=Callable[..., Any])


@cache
def _fingerprint() -> str:
    """A digest of every file that holds compiled code, and of the bounds-check setting."""
    digest = hashlib.sha256(repr(numba.config.BOUNDSCHECK).encode())
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"_jit import" in source or b"from numba" in source:
            digest.update(source)
    return digest.hexdigest()


class _PackageCache(FunctionCache):
    """numba's own cache would miss an edit to a callee in another file, and run the old code."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return super()._index_key(sig, codegen), _fingerprint()


def kernel(function: F, **options: Any) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled = numba.njit(function, error_model="numpy", nogil=True, **options)
    with suppress(RuntimeError):  # no folder is writable: compile once per process
        compiled._cache = _PackageCache(function)
    return cast(F, compiled)


def loop(function: F) -> F:
    """Compile a kernel that allocates nothing, and so need not count references to its arrays."""
    return kernel(function, _nrt=False)


def part(function: F, inline: bool = False) -> F:
    """Compile a piece of a loop. It allocates nothing, and only compiled code calls it."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(function, error_model="numpy", forceinline=inline, **options))


def inlined(function: F) -> F:
    """Compile a `part` that is pasted into each caller, so that naming it costs nothing."""
    return part(function, inline=True)


def bind(function: Callable[..., Any], state: tuple[Any, ...], *rest: Any) -> Callable[..., Any]:
    """Compile `function(*state, *rest)` now, and return it as a function of the rest.

    This keeps compilation off the clock. It also skips numba's dispatch, which takes longer to
    find the type of a nested tuple than a solver takes for a thousand steps.
    """
    types = tuple(numba.typeof(argument) for argument in (*state, *rest))
    return partial(cast(Any, function).compile(types), *state)
