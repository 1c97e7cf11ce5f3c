"""How kernels are compiled. Importing this module loads numba."""

from __future__ import annotations

import ast
import hashlib
import logging
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic

from .compile_notice import announce_compiling
from .numba_shortcuts import for_inlining, load_without_compiler

Function = TypeVar("Function", bound=Callable[..., Any])

logger = logging.getLogger(__name__)


def _known(**settings: bool) -> dict[str, bool]:
    """Keep those of numba's undocumented settings that it still has. They only buy speed."""
    try:
        from numba.core.cpu import CPUTargetOptions

        known = {name: value for name, value in settings.items() if hasattr(CPUTargetOptions, name)}
    except ImportError:
        known = {}
    if lost := sorted(settings.keys() - known.keys()):
        logger.warning("This numba lacks the settings %s, so the search runs slower.", lost)
    return known


# Kernels never allocate, so reference counting (`_nrt`) is only a cost.
_KERNEL = {"nogil": True, "error_model": "numpy", **_known(_nrt=False, no_cfunc_wrapper=True)}
_HELPER = _KERNEL | _known(forceinline=True, no_cpython_wrapper=True)
_jit: Any = numba.njit


class _Announcer(event.Listener):
    """Hears of each function that numba did not find in its cache, also of other packages."""

    def on_start(self, event: Any) -> None:
        function = getattr(event.data["dispatcher"], "py_func", None)
        if getattr(function, "is_tmp_kernel", False):
            announce_compiling()

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where that is possible.

    numba watches only the kernel's own file, yet compiles in the helpers and constants of others.
    It names its cache files after the function, so the name gets a digest of all those sources.
    """
    vars(function)["is_tmp_kernel"] = True
    try:
        function.__qualname__ += "_" + _digest_of_sources(function.__module__)
        dispatcher = _jit(cache=True, **_KERNEL)(function)
    except (ImportError, RuntimeError):  # There is no source, or no writable cache folder.
        return cast(Function, _jit(**_KERNEL)(function))
    load_without_compiler(dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, for_inlining(partial(_jit, **_HELPER), function))


@intrinsic
def _population_count(context: Any, word: Any) -> Any:
    return numba.int64(numba.uint64), lambda _, builder, __, words: builder.ctpop(words[0])


count_bits: Any = _population_count  # For kernels: the set bits of a word, in one instruction.


def needs_compiling(kernel: Any, nones: int = 0) -> bool:
    """Whether a kernel has a cache, but numba would find it neither there nor in memory.

    A kernel is compiled apart for arguments that are ``None``; ``nones`` says how many are.
    What makes an entry valid differs between numba's versions, so its own code is asked. That is
    private; where it fails, the answer is no.
    """
    try:
        if any(types.count(numba.none) == nones for types in kernel.signatures):
            return False
        files, codegen = kernel._cache._cache_file, kernel.targetctx.codegen()
        return not any(
            key[0].count(numba.none) == nones
            and key == kernel._cache._index_key(key[0], codegen)
            and Path(files._data_path(name)).is_file()
            for key, name in files._load_index().items()
        )
    except Exception as error:
        logger.debug("Cannot read numba's cache: %r", error)
        return False


@cache
def _digest_of_sources(module: str) -> str:
    """Hash a module and all that it imports from its own package, directly or not."""
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _source_of(name)
            waiting += _own_imports(name, sources[name])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:12]


def _source_of(module: str) -> str:
    read = getattr(getattr(sys.modules.get(module), "__loader__", None), "get_source", None)
    if read is None or (source := read(module)) is None:
        raise ImportError(f"{module} has no source.")
    return str(source)


def _own_imports(module: str, source: str) -> Iterator[str]:
    """The loaded modules of the same top-level package that a module imports at its top level."""
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            relative = "." * node.level + (node.module or "")
            home = resolve_name(relative, sys.modules[module].__package__)
            names = [home, *(f"{home}.{alias.name}" for alias in node.names)]
        else:
            continue
        top = module.partition(".")[0]
        yield from (it for it in names if it.partition(".")[0] == top and it in sys.modules)
