"""Compiling the rewriter's longest kernel and nothing else, for a second process to do."""

from __future__ import annotations

import numpy as np

from ..problem.graph import Graph
from ..problem.network import ParityNetwork
from ..problem.terms import TermInstance
from .noise_kernels import WireNoise
from .rewrite_kernels import RewriteSettings, sweep_kernel
from .rewrite_state import RewriteState
from .windows import blank_tables


def compile_without_noise() -> None:
    """Leave the kernel for devices without error rates in numba's cache."""
    _sweep_no_times(None)


def compile_with_noise() -> None:
    """Leave the kernel for devices with error rates in numba's cache."""
    _sweep_no_times(WireNoise.none())


def _sweep_no_times(noise: WireNoise | None) -> None:
    instance = TermInstance(Graph.of(2, [(0, 1)]), 2, ((0, 1),))
    state = RewriteState(instance, ParityNetwork((0, 1), ((0, 1), (0, 1)), (0, 1)), seed=0)
    settings = RewriteSettings(1.0, 1.0, np.zeros(1), True, True)
    sweep_kernel(state.wires, blank_tables(), settings, noise, 0)
