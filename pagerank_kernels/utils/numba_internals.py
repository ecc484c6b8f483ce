"""The three private parts of numba that pay their way. Where one has changed, we do without it."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba

_NEWEST_TESTED = 0, 68  # the last release of numba on which `register_subroutine` was tried
_PACKAGE = Path(__file__).parents[1]
_WITHOUT_CACHED_CODE = "kernels.py", "cli", "display"  # no cached function depends on these


@cache
def _fingerprint() -> str:
    """Hash the bounds-check setting, and every file on which cached machine code may depend.

    A file without any compiled function counts too, since numba freezes the value of a global
    constant into the code that reads it.
    """
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        if path.relative_to(_PACKAGE).parts[0] not in _WITHOUT_CACHED_CODE:
            digest.update(path.read_bytes())
    return digest.hexdigest()


PackageCache: Any = None  # without it, every process compiles for itself
NO_REFERENCE_COUNTS: dict[str, bool] = {}  # without it, loops count references to their arrays
register_subroutine: Any = None  # without it, compiling takes a third longer

with suppress(ImportError, AttributeError):
    from numba.core.caching import FunctionCache

    _numba_key = FunctionCache._index_key

    class _FingerprintedCache(FunctionCache):
        """A disk cache that an edit anywhere in the package invalidates.

        numba's own would miss an edit to a callee in another file, and run old code.
        """

        def _index_key(self, *arguments: Any, **options: Any) -> Any:
            return _numba_key(self, *arguments, **options), _fingerprint()

        def load_overload(self, *arguments: Any) -> Any:
            """Discard an index that an earlier release wrote, if it names a class that is gone."""
            try:
                return super().load_overload(*arguments)
            except (ImportError, AttributeError):
                self.flush()
                return None

    PackageCache = _FingerprintedCache

with suppress(ImportError):
    from numba.core.cpu import CPUTargetOptions

    NO_REFERENCE_COUNTS = {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}

with suppress(ImportError):
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler
    from numba.core.typing.templates import infer_global

    class _LinkOnlyLibrary(JITCodeLibrary):
        """Code that is only ever linked into its callers, and optimised with them.

        numba would optimise each subroutine with all that it calls, and make machine code of it
        which nothing runs. For calls that are nested six deep, that repeats the work six times.
        """

        codegen = SimpleNamespace(set_env=lambda name, environment: None)

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class _SubroutineCompiler(Compiler):
        def compile_extra(self, function: Any) -> Any:
            self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__name__)
            return super().compile_extra(function)

    def _register(function: Callable[..., Any], **options: Any) -> None:
        """Do as `register_jitable` does, but compile once for all callers, and only for linking."""
        options |= {"no_cpython_wrapper": True, "pipeline_class": _SubroutineCompiler}
        vars(function)["compiled"] = compiled = numba.njit(function, **options)  # keeps it alive
        infer_global(function, numba.types.Dispatcher(compiled))

    if numba.version_info.short <= _NEWEST_TESTED and not vars(numba.config)["DISABLE_JIT"]:
        register_subroutine = _register
