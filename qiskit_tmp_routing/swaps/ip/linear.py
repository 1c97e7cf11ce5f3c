"""A linear model on binary variables that belongs to no solver."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...runtime.budget import Clock


class Row(NamedTuple):
    """``low <= sum(plus) - sum(minus) <= high``. A variable that is listed twice counts twice."""

    plus: list[int]
    minus: list[int]
    low: float
    high: float


class Answer(NamedTuple):
    """What a solver found. ``values`` is ``None`` if it has no solution."""

    status: Literal["optimal", "infeasible", "open"]
    values: np.ndarray | None = None


@dataclass
class LinearModel:
    """Minimise the number of ``objective`` variables that are 1.

    Attributes:
        clock: ends the building of a model, too.
        fixed: variables whose value is given.
        hint: values for a warm start.
    """

    clock: Clock
    size: int = 0
    rows: list[Row] = field(default_factory=list)
    objective: list[int] = field(default_factory=list)
    fixed: dict[int, int] = field(default_factory=dict)
    hint: dict[int, int] = field(default_factory=dict)

    def variables(self, *shape: int) -> np.ndarray:
        """Add an array of binary variables."""
        first, self.size = self.size, self.size + math.prod(shape)
        return np.arange(first, self.size).reshape(shape)

    def at_most(self, bound: int, plus: Iterable[int], minus: Iterable[int] = ()) -> None:
        """Require ``sum(plus) - sum(minus) <= bound``."""
        self._add(plus, minus, -math.inf, bound)

    def at_least(self, bound: int, plus: Iterable[int]) -> None:
        """Require ``sum(plus) >= bound``."""
        self._add(plus, (), bound, math.inf)

    def exactly(self, value: int, plus: Iterable[int], minus: Iterable[int] = ()) -> None:
        """Require ``sum(plus) - sum(minus) == value``."""
        self._add(plus, minus, value, value)

    def _add(self, plus: Iterable[int], minus: Iterable[int], low: float, high: float) -> None:
        self.clock.check()
        self.rows.append(Row(list(map(int, plus)), list(map(int, minus)), low, high))
