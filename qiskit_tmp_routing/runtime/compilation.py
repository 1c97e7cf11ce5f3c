"""How kernels are compiled. Importing this module loads numba."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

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


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where that is possible.

    The cache notices edits to the kernel's own file only: keep its helpers in that file.
    """
    try:
        return cast(Function, _jit(cache=True, **_KERNEL)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(Function, _jit(**_KERNEL)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _jit(**_HELPER)(function))
