"""How kernels are compiled. Importing this module loads numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels never allocate, so reference counting (`_nrt`) is only a cost.
_jit: Any = partial(numba.njit, nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk where that is possible.

    The cache notices edits to the kernel's own file only: keep its helpers in that file.
    """
    try:
        return cast(Function, _jit(cache=True)(function))
    except RuntimeError:  # No cache folder is writable.
        return cast(Function, _jit()(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _jit(forceinline=True, no_cpython_wrapper=True)(function))
