"""Solving a linear model with Gurobi."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...runtime.budget import run_aside
from .linear import Answer, LinearModel

PIP_LICENCE_LIMIT = 2000
THREADS = 2  # Gurobi's path depends on its threads, so the number must not follow the machine.


class GurobiRefusal(ValueError):
    """Gurobi is missing, has no valid licence, or its licence does not cover the model."""


def solve_with_gurobi(model: LinearModel, seed: int, work: float = math.inf) -> Answer:
    """Solve until the model's clock ends or ``work``, roughly in seconds, is done."""
    try:
        import gurobipy as gp
    except ImportError as error:
        raise GurobiRefusal(f"Gurobi cannot be imported ({error})") from error
    try:
        with gp.Env(empty=True) as environment:
            environment.setParam("OutputFlag", 0)
            environment.start()
            if max(model.size, len(model.rows)) > PIP_LICENCE_LIMIT:
                with gp.Model(env=environment) as probe:  # Cheaper than building in vain.
                    probe.addVars(PIP_LICENCE_LIMIT + 1)
                    probe.optimize()
            with gp.Model(env=environment) as program:
                return _solve(gp, program, model, seed, work)
    except gp.GurobiError as error:
        if error.errno == gp.GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise GurobiRefusal(
                f"the model has {model.size:,} variables and {len(model.rows):,} constraints, and "
                f"this Gurobi licence allows {PIP_LICENCE_LIMIT:,} of each"
            ) from error
        raise GurobiRefusal(f"Gurobi did not run ({error})") from error


def _solve(gp: Any, program: Any, model: LinearModel, seed: int, work: float) -> Answer:
    x = list(program.addVars(model.size, vtype=gp.GRB.BINARY).values())
    for plus, minus, low, high in model.rows:
        model.clock.check()
        total = gp.LinExpr([1] * len(plus) + [-1] * len(minus), [x[k] for k in plus + minus])
        sense = "=" if low == high else "<" if low == -math.inf else ">"
        program.addLConstr(total, sense, high if sense == "<" else low)
    for variable, value in model.fixed.items():
        x[variable].LB = x[variable].UB = value
    for variable, value in model.hint.items():
        x[variable].Start = value
    program.setObjective(gp.quicksum(x[k] for k in model.objective), gp.GRB.MINIMIZE)
    program.Params.MIPGap = 0
    program.Params.Seed = seed % 2_000_000_000
    program.Params.Threads = THREADS
    program.Params.TimeLimit = model.clock.remaining
    program.Params.WorkLimit = work
    # The model must outlive the call, so wait for it: `terminate` ends it promptly.
    run_aside(program.optimize, model.clock, abort=program.terminate, patience=math.inf)
    if program.Status == gp.GRB.INTERRUPTED and not model.clock.expired:
        raise KeyboardInterrupt  # Gurobi caught Ctrl-C before Python could.
    if program.Status == gp.GRB.TIME_LIMIT:
        model.clock.hurried = True  # Gurobi's own timer may end just before ours.
    if program.Status in (gp.GRB.INFEASIBLE, gp.GRB.INF_OR_UNBD):  # Binaries are bounded.
        return Answer("infeasible")
    values = np.array(program.getAttr("X", x)) > 0.5 if program.SolCount else None
    return Answer("optimal" if program.Status == gp.GRB.OPTIMAL else "open", values)
