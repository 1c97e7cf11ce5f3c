"""What a solve returns inside the package: results on integers, without labels."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..problem.network import ParityNetwork
from ..problem.routing import Routing
from ..problem.schedule import Schedule
from ..problem.terms import TermInstance

Proof = Literal["hardware", "region", "none"]

OUT_OF_TIME = "the time limit was reached"  # On every result that the clock had a part in.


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


@dataclass(frozen=True)
class NetworkOutcome:
    """A verified parity network, and what is known about it.

    Attributes:
        instance: the terms that it shows.
        objective: ``"gates"`` or ``"depth"``, which ``optimal`` speaks of.
        lower_bound: on the CX of any network.
    """

    instance: TermInstance
    network: ParityNetwork
    objective: str
    lower_bound: int
    optimal: bool
    engine: str
    seconds: float
    notes: tuple[str, ...] = ()
