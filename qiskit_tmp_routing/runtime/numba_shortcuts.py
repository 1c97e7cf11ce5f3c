"""Work that numba can be spared. All of it rests on private parts, and only buys time.

Each shortcut is taken only with the versions of numba that it is tested with.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba

TESTED_VERSIONS = (0, 61), (0, 68)  # The oldest and the newest.
IS_TESTED = TESTED_VERSIONS[0] <= numba.version_info.short <= TESTED_VERSIONS[1]
_APPLY = IS_TESTED and not getattr(numba.config, "DISABLE_JIT", False)


def for_inlining(jit: Callable[..., Any], function: Callable[..., Any]) -> Any:
    """Return a dispatcher that stops at LLVM's code, which each calling kernel then optimises.

    numba would also make machine code of every helper, with all that the helper calls, and do so
    again for every constant among its arguments.
    """
    if not _APPLY:
        return jit()(function)
    dispatcher = jit(pipeline_class=_InliningCompiler)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda arguments, keywords: template(
        tuple(map(numba.types.unliteral, arguments)), keywords
    )
    return dispatcher


def load_without_compiler(dispatcher: Any) -> None:
    """Let a cached kernel load without numba's compiler, which imports much of SciPy."""
    if not _APPLY:
        return
    cache = dispatcher._cache

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


if _APPLY:
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler
    from numba.core.runtime import rtsys

    class _InliningLibrary(JITCodeLibrary):
        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    class _InliningCompiler(Compiler):
        def compile_extra(self, function: Any) -> Any:
            state: Any = self.state
            state.flags.no_compile = True
            state.library = _InliningLibrary(state.targetctx.codegen(), function.__qualname__)
            result = super().compile_extra(function)
            # Callers find the code by its entry point: any built-in function that is its alone.
            entry_point: Any = [function].copy
            state.targetctx.insert_user_function(entry_point, result.fndesc, [result.library])
            return result._replace(entry_point=entry_point)
