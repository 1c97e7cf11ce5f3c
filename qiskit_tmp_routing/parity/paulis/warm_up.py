"""Compiling the windows' kernel and nothing else, for a second process to do."""

from __future__ import annotations

import numpy as np

from ...problem.graph import Graph
from ...problem.paulis import PauliInstance, PauliNetwork
from ..wires import RewriteSettings
from .state import PauliState


def compile_windows() -> None:
    """Leave the kernel in numba's cache."""
    instance = PauliInstance(Graph.of(2, [(0, 1)]), 2, ())
    state = PauliState(instance, PauliNetwork((0, 1), ((0, 1),), (0, 1), b"\1\1"), seed=0)
    state.sweep(RewriteSettings(1.0, 1.0, np.zeros(1), True, True), 0)
