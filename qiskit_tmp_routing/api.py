"""`solve`: the router without circuits."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from .results.labels import read_instance
from .results.solution import Solution
from .runtime.options import Method, Objective, Options, Solver, Symmetry
from .solving.swap_solver import solve_instance


def solve(
    hardware: Any,
    connections: Any,
    *,
    method: Method = "auto",
    objective: Objective = "swaps",
    effort: int = 2,
    time_limit: float | None = None,
    solver: Solver = "auto",
    initial_placement: Any = None,
    seed: int | None = None,
    symmetry: Symmetry = "algorithm",
    executor: Executor | None = None,
    progress: bool = False,
) -> Solution:
    """Place tokens on a hardware graph and swap them until every connection has met.

    Args:
        hardware: the device, as pairs of labels, a networkx or rustworkx graph, or a
            ``CouplingMap``. Directions are ignored.
        connections: the pairs of tokens that share a gate, in any of the same forms.
        method: ``"auto"`` anneals and proves what is in reach, ``"anneal"`` only anneals,
            ``"exact"`` insists on a proof; ``"zieq"``, ``"zeq"``, ``"yieq"`` and ``"yeq"``
            are the paper's integer programs.
        objective: ``"swaps"``, ``"steps"`` (then swaps), ``"gates"`` or ``"depth"``.
        effort: 0 to 3, a budget of work rather than of time.
        time_limit: seconds, as a cap on top of the effort. The integer programs default to 60.
        solver: ``"gurobi"``, ``"cpsat"``, or ``"auto"`` for Gurobi where its licence allows.
        initial_placement: the node of each token, to pin the start.
        seed: of the random choices. ``None`` is the same as 0.
        symmetry: what the integer programs break, where it is valid: ``"algorithm"``,
            ``"hardware"``, ``"both"`` or ``"none"``.
        executor: where the annealing runs go. The result does not depend on it.
        progress: whether to show a progress bar.

    Returns:
        The best routing found. It is always valid, whatever ran out.

    Raises:
        TypeError: if an argument is of the wrong kind.
        ValueError: if an option is unknown, or the problem is unsolvable or too large.

    Example:
        >>> line, triangle = [(0, 1), (1, 2)], [("a", "b"), ("b", "c"), ("a", "c")]
        >>> result = solve(line, triangle)
        >>> result.num_swaps, result.optimal
        (1, True)
    """
    options = Options(
        method, objective, effort, time_limit, solver, symmetry, seed, executor, progress
    )
    problem = read_instance(hardware, connections, initial_placement)
    return Solution(problem, solve_instance(problem.instance, options), objective)
