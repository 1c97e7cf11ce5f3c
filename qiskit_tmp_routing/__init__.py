"""A Qiskit router with fewer gates: ``transpile(circuit, backend, routing_method="tmp")``."""

from __future__ import annotations

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import solve, synthesize
    from .results.network import Network
    from .results.solution import Solution
    from .transpiler.plugins import generate_tmp_pass_manager
    from .transpiler.reordering.marks import any_order
    from .transpiler.report import BlockReport, Report
    from .transpiler.routing_pass import TMPRouting
    from .transpiler.swap_strategy import to_swap_strategy
    from .visualization import draw

__all__ = [
    "BlockReport",
    "Network",
    "Report",
    "Solution",
    "TMPRouting",
    "any_order",
    "draw",
    "generate_tmp_pass_manager",
    "solve",
    "synthesize",
    "to_swap_strategy",
]

# Loaded on first use: Qiskit imports this package whenever it builds a pass manager.
_HOMES = {
    "BlockReport": "transpiler.report",
    "Network": "results.network",
    "Report": "transpiler.report",
    "Solution": "results.solution",
    "TMPRouting": "transpiler.routing_pass",
    "any_order": "transpiler.reordering.marks",
    "draw": "visualization",
    "generate_tmp_pass_manager": "transpiler.plugins",
    "solve": "api",
    "synthesize": "api",
    "to_swap_strategy": "transpiler.swap_strategy",
}

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])
