"""How the kernels are compiled and cached.

numba's cache notices a change in a kernel's own file, but not in a function that it calls. So the
cache's folder is named after a digest of this whole package, and a stale kernel is never found.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba import types
from numba.core import compiler, event
from numba.core.cpu_options import FastMathOptions
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from calib.core.constants import R

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they need no reference counts, which cost more than a binary's maths.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}
_PACKAGE = Path(__file__).parent
_NOTICE = "Compiling solvers for this machine. They are kept, so only the first use waits."


def source_digest(package: Path = _PACKAGE) -> str:
    digest = hashlib.sha256(f"{numba.__version__} {R}".encode())
    for file in sorted(package.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield _PACKAGE / "__pycache__"
    user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    home = Path(user or os.path.expanduser("~/.cache"))  # noqa: PTH111 - Path's form can raise
    if home.is_absolute():
        yield home / "eos-calib"


def _cache_folder() -> Path | None:
    """None if nothing is writable; each process then compiles for itself."""
    name = f"kernels-{source_digest()}"
    for root in _cache_roots():
        try:
            (root / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return root / name
    return None


CACHE = _cache_folder()


def kernel(function: Function) -> Function:
    """Compiled on its first call from Python, cached on disk, and run without the GIL."""
    # numba picks a function's cache folder as it decorates it.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE or "")
    try:
        return numba.njit(cache=CACHE is not None, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before


def inner(function: Function) -> Function:
    """A part of a kernel. It can be called from compiled code only, and must not raise.

    njit would optimise it and make its machine code again in each of its callers, which doubles the
    wait. Here it stays as LLVM source until it is linked into a kernel.
    """

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        typing, target = cpu_target.typing_context, cpu_target.target_context
        flags = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.no_rewrites, flags.nrt, flags.error_model = True, False, "numpy"
        flags.fastmath = FastMathOptions({"contract"})
        library = target.codegen().create_library(function.__name__)
        # If numba drops these two hooks, only the time is lost.
        library._optimize_final_module = lambda: None
        library._finalize_final_module = lambda: setattr(library, "_finalized", True)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            return translated(tuple(map(types.unliteral, arguments))).signature

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        callee = translated(signature.args)
        context.add_linking_libs([callee.library])
        return context.call_internal_no_propagate(builder, callee.fndesc, signature, arguments)[1]

    return function


class _FirstCompilation(event.Listener):
    announce: Callable[[str], None] | None = None

    def on_start(self, started: Any) -> None:
        if announce := self.announce:
            self.announce = None
            announce(_NOTICE)

    def on_end(self, ended: Any) -> None:
        pass


_listener = _FirstCompilation()
event.register("numba:compile", _listener)


def on_compile(announce: Callable[[str], None]) -> None:
    """Have the next compilation announced."""
    _listener.announce = announce
