"""The pieces of Stargalla and Wagner (arXiv:2507.12199) that `solve` does not expose.

Graphs and options are as for :func:`~qiskit_tmp_routing.solve`. In the paper's notation, H is the
coupling graph (``hardware``) and A the graph of qubits that share a gate (``connections``). A
*step* is a layer of swaps that share no qubit. MS(H, A) is the fewest swaps that make every pair
of A adjacent at some time, MT(H, A) the fewest steps, and MS(H, A, t) the fewest swaps in t steps.
"""

from __future__ import annotations

import time
from dataclasses import replace
from itertools import combinations
from typing import Any

from .problem import bounds
from .problem.graph import Graph
from .problem.instance import Instance
from .problem.packing import assign_components
from .problem.routing import Routing, verify
from .problem.tidy import one_by_one
from .results.labels import Labelled, read_graph, read_instance
from .results.outcome import Outcome
from .results.result import unwrap
from .results.solution import Solution
from .results.solved import Solved
from .runtime.budget import Clock, OutOfBudget, run_aside
from .runtime.options import Model, Options, Solver, Symmetry
from .solving.swap_solver import check_size
from .swaps.heuristics import constructions
from .swaps.ip.models import minimise_swaps
from .swaps.scheduling.spans import plain_schedule

__all__ = [
    "algorithm_1",
    "dfs_solution",
    "min_swaps_in_steps",
    "step_lower_bound",
    "subdivided_star_solution",
    "swap_lower_bound",
]


def swap_lower_bound(hardware: Any, connections: Any, *, initial_placement: Any = None) -> int:
    """Return a lower bound on the number of swaps, found by counting and without a search.

    It is at least as strong as the paper's bound on MS(H, A), (|C| - |E|) / Δ'(H).

    >>> swap_lower_bound([(0, 1), (1, 2), (2, 3)], combinations(range(4), 2))
    2
    """
    return bounds.swap_bound(_read(hardware, connections, initial_placement).instance)


def step_lower_bound(hardware: Any, connections: Any, *, initial_placement: Any = None) -> int:
    """Return a lower bound on the number of swap layers, found by counting and without a search.

    It is at least as strong as the paper's bound on MT(H, A), (|C| - |E|) / D(H).
    """
    return bounds.step_bound(_read(hardware, connections, initial_placement).instance)


def min_swaps_in_steps(
    hardware: Any,
    connections: Any,
    steps: int,
    *,
    model: Model = "zieq",
    solver: Solver = "auto",
    symmetry: Symmetry = "algorithm",
    initial_placement: Any = None,
    time_limit: float | None = None,
    seed: int | None = None,
) -> Solution | None:
    """Find the routing with the fewest swaps among those with at most ``steps`` layers of swaps.

    This solves one integer program, named by ``model``, on the whole device and without a warm
    start.

    Returns:
        The routing, or ``None`` if none has so few layers. More layers might allow fewer swaps, so
        its ``optimal`` is true only if it meets :func:`swap_lower_bound`.

    Raises:
        TimeoutError: if the time (60 s by default) ends before the proof.
        ValueError: as :func:`~qiskit_tmp_routing.solve`.
    """
    options = Options(model, time_limit=time_limit, solver=solver, symmetry=symmetry, seed=seed)
    if not options.uses_ip:
        raise ValueError(f"model={model!r} is unknown; choose 'zieq', 'zeq', 'yieq' or 'yeq'.")
    if not isinstance(steps, int) or steps < 0:
        raise ValueError(f"steps must be a whole number, 0 or more; got {steps!r}.")
    began, clock = time.perf_counter(), Clock(options.seconds)
    problem = _read(hardware, connections, initial_placement)
    notes: list[str] = []
    try:
        verdict = run_aside(
            lambda: minimise_swaps(model, problem.instance, steps, options, clock, notes.append),
            clock,
            abort=clock.stop,
        )
    except OutOfBudget:
        verdict = None
    if verdict is None or not verdict.proven:
        raise TimeoutError(f"MS(H, A, {steps}) was not proven in time; raise time_limit.")
    if verdict.routing is None:
        return None
    return _solution(problem, verdict.routing, verdict.engine, began, tuple(notes))


def algorithm_1(
    hardware: Any, connections: Any, *, time_limit: float = 60.0, **settings: Any
) -> Solution:
    """Return a routing with the fewest swaps, proven by the paper's Algorithm 1.

    It allows t layers of swaps for growing t, until the best routing has exactly t swaps.
    ``time_limit`` covers all of those solves. ``settings`` and errors are those of
    :func:`min_swaps_in_steps`.
    """
    began, clock = time.perf_counter(), Clock(time_limit)
    hardware, connections = _reusable(hardware), _reusable(connections)
    steps = swap_lower_bound(
        hardware, connections, initial_placement=settings.get("initial_placement")
    )
    while True:
        found = min_swaps_in_steps(
            hardware, connections, steps, time_limit=clock.remaining, **settings
        )
        if found is not None and found.num_swaps == steps:
            solved, seconds = unwrap(found), time.perf_counter() - began
            outcome = replace(solved.outcome, lower_bound=steps, proof="hardware", seconds=seconds)
            return Solution(solved._replace(outcome=outcome))
        steps += 1


def dfs_solution(hardware: Any) -> Solution:
    """Route a gate between every pair of a device's n qubits, in at most (n - 2)² swaps.

    This is the paper's depth-first construction, not a search. The virtual qubits are numbered
    from 0 to n - 1.

    Raises:
        ValueError: if the device is not connected, or has more than 400 qubits.
    """
    began = time.perf_counter()
    problem = _all_pairs_on(*read_graph(hardware, "hardware"))
    graph = problem.instance.hardware
    routing = one_by_one(range(graph.size), constructions.depth_first_swaps(graph))
    return _solution(problem, routing, "dfs", began)


def subdivided_star_solution(arms: int) -> Solution:
    """Route a gate between every pair of qubits on a star-shaped device, in O(n^1.5) swap layers.

    The device has n = arms² + 1 qubits: a centre, and ``arms`` paths of ``arms`` qubits each. The
    centre is qubit 0, and the others are numbered path by path, outwards.
    """
    if not isinstance(arms, int) or arms < 1:
        raise ValueError(f"arms must be a whole number, 1 or more; got {arms!r}.")
    began = time.perf_counter()
    nodes = tuple(range(arms * arms + 1))
    problem = _all_pairs_on(nodes, constructions.subdivided_star(arms))
    routing = Routing(nodes, constructions.subdivided_star_layers(arms))
    return _solution(problem, routing, "subdivided star", began)


def _reusable(graph: Any) -> Any:
    return list(graph) if hasattr(graph, "__next__") else graph


def _read(hardware: Any, connections: Any, initial_placement: Any) -> Labelled:
    problem = read_instance(hardware, connections, initial_placement)
    check_size(problem.instance.hardware, problem.instance.algorithm)
    if problem.instance.algorithm.edges:
        assign_components(problem.instance)
    return problem


def _all_pairs_on(nodes: tuple[Any, ...], hardware: Graph) -> Labelled:
    if len(hardware.components) != 1 or hardware.size > 400:
        raise ValueError("The construction needs a connected hardware graph of at most 400 nodes.")
    tokens = tuple(range(hardware.size))
    return Labelled(
        Instance(hardware, Graph.of(len(tokens), combinations(tokens, 2))), nodes, tokens
    )


def _solution(
    problem: Labelled, routing: Routing, engine: str, began: float, notes: tuple[str, ...] = ()
) -> Solution:
    routing = Routing(routing.placement, tuple(filter(None, routing.layers)))
    verify(problem.instance, routing)
    bound = bounds.swap_bound(problem.instance)
    outcome = Outcome(
        routing,
        plain_schedule(problem.instance, routing),
        bound,
        "hardware" if routing.num_swaps == bound else "none",
        engine,
        time.perf_counter() - began,
        notes,
    )
    return Solution(Solved(problem, outcome, "swaps"))
