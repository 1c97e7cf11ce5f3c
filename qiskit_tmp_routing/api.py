"""`solve` and `synthesize`: the router without circuits."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Literal, get_args

from .results.labels import read_instance, read_term_instance
from .results.network import Network
from .results.solution import Solution
from .results.solved import Solved, Synthesized
from .runtime.options import (
    NETWORK_OBJECTIVES,
    Method,
    Objective,
    Options,
    Preserve,
    Solver,
    Symmetry,
    check_choice,
)
from .solving.network_solver import solve_terms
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
    return Solution(Solved(problem, solve_instance(problem.instance, options), objective))


def synthesize(
    hardware: Any,
    terms: Any,
    *,
    objective: Literal["gates", "depth"] = "gates",
    preserve: Preserve = "unitary",
    effort: int = 2,
    time_limit: float | None = None,
    initial_placement: Any = None,
    seed: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Network:
    """Find CX gates on a hardware graph that bring the parity of every term onto some node.

    The other arguments are those of :func:`solve`.

    Args:
        hardware: the device, in any form that :func:`solve` takes.
        terms: tuples of tokens, one for each product of Z operators, or a graph of pairs.
        objective: the fewest ``"gates"``, or the least ``"depth"``.
        preserve: ``"unitary"``, or ``"state"`` for a shorter network that is right only if every
            token starts in |+⟩.

    Returns:
        The best network found. It is always valid, whatever ran out.

    Raises:
        TypeError: if an argument is of the wrong kind.
        ValueError: if an option is unknown, or the problem is unsolvable or too large.

    Example:
        >>> network = synthesize([(0, 1), (1, 2)], [("a", "b", "c")], effort=0)
        >>> network.num_two_qubit_gates, network.optimal
        (4, True)
    """
    check_choice("objective", objective, NETWORK_OBJECTIVES)
    check_choice("preserve", preserve, get_args(Preserve))
    options = Options(
        objective=objective,
        effort=effort,
        time_limit=time_limit,
        seed=seed,
        executor=executor,
        progress=progress,
    )
    problem, instance = read_term_instance(hardware, terms, initial_placement, preserve == "state")
    swaps, network = solve_terms(instance, options)
    # The swaps were only a start, for whatever objective suited the search.
    start = replace(swaps, proof="none")
    return Network(Solved(problem, start, objective, (Synthesized(instance, network),)))
