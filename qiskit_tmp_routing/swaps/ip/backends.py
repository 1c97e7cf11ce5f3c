"""Choosing the solver for a linear model."""

from __future__ import annotations

import math
from collections.abc import Callable

from .cpsat import solve_with_cpsat
from .gurobi import GurobiRefusal, solve_with_gurobi
from .linear import Answer, LinearModel


def solve_model(
    model: LinearModel, solver: str, seed: int, note: Callable[[str], None], work: float = math.inf
) -> tuple[Answer, str]:
    """Solve a model, and name the solver that did. With ``"auto"``, ``note`` hears of a change.

    Raises:
        ValueError: if ``solver="gurobi"`` and Gurobi refuses.
        OutOfBudget: if the time ends before the solver can answer.
    """
    if solver != "cpsat":
        try:
            return solve_with_gurobi(model, seed, work), "gurobi"
        except GurobiRefusal as refusal:
            if solver == "gurobi":
                raise ValueError(
                    f"solver='gurobi' failed: {refusal}. Use solver='cpsat' or 'auto', or install "
                    "gurobipy with a full licence."
                ) from refusal
            note(f"CP-SAT took over from Gurobi: {refusal}")
    return solve_with_cpsat(model, seed, work), "cpsat"
