"""The progress of an annealing run."""

from __future__ import annotations

import math

from .budget import Clock


def cooled(progress: float, clock: Clock, seconds: float) -> float:
    """Under a tight limit a run that had ``seconds`` cools by the clock, and still ends cold."""
    late = min(1.0, 1.2 - 2.2 * clock.remaining / seconds) if math.isfinite(seconds) else 0.0
    clock.hurried |= progress < late
    return max(progress, late)
