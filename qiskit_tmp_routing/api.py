"""`solve` and `synthesize`: the router without circuits."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Literal, get_args

from .results.labels import read_instance, read_term_instance
from .results.network import Network
from .results.solution import Solution
from .results.solved import Solved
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
    """Find an initial layout and swaps that make each given pair of qubits adjacent at some time.

    This routes a set of commuting two-qubit gates, such as a QAOA cost layer, without a circuit.
    Qubits may have any hashable labels. The result calls virtual qubits *tokens*, and physical
    qubits *nodes*.

    Args:
        hardware: the coupling graph, as a list of pairs, a networkx or rustworkx graph, or a
            ``CouplingMap``. Directions are ignored.
        connections: the pairs of virtual qubits that share a gate, in any of the same forms.
        method: ``"auto"`` runs simulated annealing, and an exact search that proves small cases
            optimal. ``"anneal"`` leaves out the exact search, and ``"exact"`` gives it far more
            work. ``"zieq"``, ``"zeq"``, ``"yieq"`` and ``"yeq"`` are the integer programs of
            arXiv:2507.12199.
        objective: what to minimise: ``"swaps"``, ``"steps"`` (layers of swaps, and then swaps),
            two-qubit ``"gates"``, or two-qubit ``"depth"``.
        effort: how hard to search, from 0 to 3. It limits the work done, not the time.
        time_limit: stop after this many seconds. The default is no limit, or 60 for the integer
            programs.
        solver: for integer programs: ``"gurobi"``, ``"cpsat"``, or ``"auto"``, which uses Gurobi
            if it is installed and its licence allows, and otherwise CP-SAT.
        initial_placement: the physical qubit on which each virtual qubit must start, as a mapping
            or a sequence. By default the search chooses.
        seed: the seed of the random choices. ``None`` is the same as 0.
        symmetry: which symmetries the integer programs break, where that is valid: those of
            ``connections`` (``"algorithm"``), of the ``"hardware"``, ``"both"`` or ``"none"``.
        executor: runs the independent annealing jobs, in place of local threads. The result does
            not depend on it.
        progress: whether to show a progress bar.

    Returns:
        The best routing found. It is valid even if the effort or the time ran out.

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
    """Find a parity network: CX gates that route rotations about products of Z operators.

    For each term, some physical qubit at some time holds the XOR of the term's qubits, so one
    ``rz`` there applies the rotation. :meth:`Network.locate` says where. Arguments that are not
    listed here are as for :func:`solve`.

    Args:
        hardware: the coupling graph, in any form that :func:`solve` takes.
        terms: a tuple of virtual qubits for each product of Z operators, or a graph whose edges
            are the terms.
        objective: what to minimise: the number of CX ``"gates"``, or their ``"depth"``.
        preserve: ``"unitary"`` for a network that is correct on any input, or ``"state"`` for a
            shorter one that is correct only if every virtual qubit starts in |+⟩.

    Returns:
        The best network found. It is valid even if the effort or the time ran out.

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
    return Network(Solved(problem, start, objective, (network,)))
