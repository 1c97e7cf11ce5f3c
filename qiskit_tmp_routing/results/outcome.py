"""What a solve returns inside the package: results on integers, without labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..problem.routing import Routing
from ..problem.schedule import Schedule

Proof = Literal["hardware", "region", "none"]


@dataclass(frozen=True)
class Outcome:
    """A verified routing with its schedule, and what is known about it."""

    routing: Routing
    schedule: Schedule
    lower_bound: int
    proof: Proof
    engine: str
    seconds: float
    notes: tuple[str, ...] = ()
