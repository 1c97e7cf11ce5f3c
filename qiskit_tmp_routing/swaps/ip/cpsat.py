"""Solving a linear model with CP-SAT."""

from __future__ import annotations

import math

import numpy as np

from ...runtime.budget import run_aside
from .linear import Answer, LinearModel


def solve_with_cpsat(model: LinearModel, seed: int, work: float = math.inf) -> Answer:
    """Solve until the model's clock ends or ``work``, roughly in seconds, is done."""
    from ortools.sat.python import cp_model as cp

    program = cp.CpModel()
    x = [program.new_bool_var("") for _ in range(model.size)]
    for plus, minus, low, high in model.rows:
        model.clock.check()
        signs = [1] * len(plus) + [-1] * len(minus)
        total = cp.LinearExpr.weighted_sum([x[k] for k in plus + minus], signs)
        bounds = int(max(low, -len(minus) - 1)), int(min(high, len(plus) + 1))
        program.add_linear_constraint(total, *bounds)
    for variable, value in model.fixed.items():
        program.add(x[variable] == value)
    for variable, value in model.hint.items():
        program.add_hint(x[variable], value)
    program.minimize(cp.LinearExpr.sum([x[k] for k in model.objective]))

    solver = cp.CpSolver()
    solver.parameters.num_workers = 1  # Racing workers would make the answer vary from run to run.
    solver.parameters.linearization_level = 0  # The LP bounds of these models are weak,
    solver.parameters.optimize_with_core = True  # and their optima are small counts.
    solver.parameters.random_seed = seed % 2_000_000_000
    solver.parameters.max_time_in_seconds = model.clock.remaining
    solver.parameters.max_deterministic_time = work
    solver.parameters.catch_sigint_signal = False  # Ctrl-C belongs to Python.
    status = run_aside(lambda: solver.solve(program), model.clock, abort=solver.stop_search)
    if status == cp.MODEL_INVALID:
        raise AssertionError(f"CP-SAT rejects the model: {program.validate()}")
    if status in (cp.FEASIBLE, cp.UNKNOWN) and solver.response_proto.deterministic_time < work:
        model.clock.hurried = True  # CP-SAT's own timer may end just before ours.
    if status not in (cp.OPTIMAL, cp.FEASIBLE):
        return Answer("infeasible" if status == cp.INFEASIBLE else "open")
    values = np.array([solver.boolean_value(variable) for variable in x])
    return Answer("optimal" if status == cp.OPTIMAL else "open", values)
