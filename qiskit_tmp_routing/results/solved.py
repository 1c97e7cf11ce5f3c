"""What a public result holds, on integers, and the labels that go with it."""

from __future__ import annotations

from typing import NamedTuple

from .labels import Labelled
from .outcome import NetworkOutcome, Outcome


class Solved(NamedTuple):
    """A swap routing, and the networks that were made in its place.

    Attributes:
        objective: what the routing minimises, and its proof speaks of.
        networks: on the nodes and tokens of ``problem``; the main one comes first.
    """

    problem: Labelled
    outcome: Outcome
    objective: str
    networks: tuple[NetworkOutcome, ...] = ()
