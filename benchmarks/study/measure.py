"""The experiments. Each integer program has a cap, so the whole study is bounded."""

import math
from functools import partial
from itertools import count, product
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager

from qiskit_tmp_routing import TMPRouting, paper, solve, to_swap_strategy
from qiskit_tmp_routing.problem.bounds import step_bound
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock, OutOfBudget, Work
from qiskit_tmp_routing.swaps.exact.search import find_routing

from .. import peers
from ..harness import Results, Row, timed
from ..workloads import cost_layer, known_optima

DEVICES = ["grid3x3", "pentagons"]
MODELS = ["yeq", "yieq", "zeq", "zieq"]
SOLVERS = ["gurobi", "cpsat"]
MODEL_SECONDS, FIXING_SECONDS, PROOF_SECONDS, TREE_SECONDS = 10, 30, 60, 20
MISSES_IN_A_ROW = 2  # After these, a model is not tried on denser graphs.
LARGEST_TREE = 9  # The paper has 10, where many trees take the exact search over 8 s.
SABRE_TRIALS = 1000


def cases_on(device: str) -> list[Row]:
    """The 20 cases of a device, from the sparsest to the complete graph."""
    return [case for case in known_optima("paper") if case["name"].startswith(device)]


def at_fewest_steps(case: Row, seconds: float, **settings: Any) -> Row:
    """The paper's procedure: solve one model after another, from the step bound upwards."""
    graphs, clock = (case["hardware"], case["connections"]), Clock(seconds)
    for steps in count(paper.step_lower_bound(*graphs)):
        try:
            found = paper.min_swaps_in_steps(*graphs, steps, time_limit=clock.remaining, **settings)
        except TimeoutError:
            return {"end": "time"}
        except ValueError as error:
            if "licence" not in str(error):
                raise
            return {"end": "licence"}
        if found is not None:
            assert (steps, found.num_swaps) == (case["min_steps"], case["min_swaps_at_min_steps"])
            return {"end": "proven", "seconds": round(seconds - clock.remaining, 4)}
    raise AssertionError


def models(results: Results) -> None:
    """The four models on both solvers, without symmetry breaking or a warm start."""
    for solver, model, device in product(SOLVERS, MODELS, DEVICES):
        misses, settings = 0, {"solver": solver, "model": model}
        for case in cases_on(device):
            take = partial(at_fewest_steps, case, MODEL_SECONDS, symmetry="none", **settings)
            row = results.measure(take, part="models", case=case["name"], **settings)
            misses = 0 if row["end"] == "proven" else misses + 1
            if misses == MISSES_IN_A_ROW:
                break


def fixing(results: Results) -> None:
    """K9 and K8 on CP-SAT, with and without a fixed middle placement."""
    for device, model, symmetry in product(DEVICES, MODELS, ["none", "algorithm"]):
        case, settings = cases_on(device)[-1], {"model": model, "symmetry": symmetry}
        take = partial(at_fewest_steps, case, FIXING_SECONDS, solver="cpsat", **settings)
        results.measure(take, part="fixing", case=case["name"], **settings)


def optimality(results: Results) -> None:
    """The time to prove the fewest swaps, by ZIEQ + ZOPT and by the exact search."""

    def prove(case: Row, method: str) -> Row:
        graphs = case["hardware"], case["connections"]
        result, seconds = timed(lambda: solve(*graphs, method=method, time_limit=PROOF_SECONDS))
        assert result.lower_bound <= case["min_swaps"] <= result.num_swaps
        assert not result.optimal or result.num_swaps == case["min_swaps"]
        return {"end": "proven" if result.optimal else "time", "seconds": seconds}

    for method, case in product(["exact", "zieq"], known_optima("paper")):
        results.measure(
            partial(prove, case, method), part="optimality", case=case["name"], method=method
        )


def routers(results: Results) -> None:
    """Swaps and depth as the paper counts them: a gate or a swap is one layer."""

    def counted(route: Any) -> Row:
        routed, seconds = timed(route)
        return {
            "swaps": routed.count_ops().get("swap", 0),
            "depth": routed.depth(),
            "seconds": seconds,
        }

    def by_tmp(coupling: CouplingMap, connections: Any, objective: str) -> QuantumCircuit:
        return PassManager([TMPRouting(coupling, objective=objective)]).run(cost_layer(connections))

    for device in DEVICES:
        complete = cases_on(device)[-1]
        everything = solve(complete["hardware"], complete["connections"], objective="steps")
        strategy, colouring = to_swap_strategy(everything)
        placement = [everything.placement[token] for token in range(complete["qubits"])]
        coupling = CouplingMap(complete["hardware"])
        coupling.make_symmetric()
        for case in cases_on(device):
            connections = case["connections"]
            for router, route in {
                "fewest steps": partial(by_tmp, coupling, connections, "steps"),
                "fewest swaps": partial(by_tmp, coupling, connections, "swaps"),
                "SABRE": partial(peers.by_sabre, coupling, connections, SABRE_TRIALS),
                "swap strategy": partial(
                    peers.by_strategy, connections, placement, strategy, colouring
                ),
            }.items():
                results.measure(
                    partial(counted, route), part="routers", case=case["name"], router=router
                )


def trees(results: Results) -> None:
    """The fewest steps for the complete graph on every small tree."""

    def fewest_steps(tree: nx.Graph) -> Row:
        instance = read_instance(tree, nx.complete_graph(len(tree))).instance
        work, steps = Work(math.inf, Clock(TREE_SECONDS)), step_bound(instance)
        try:
            while not find_routing(instance, steps, steps * len(tree), work):
                steps += 1
        except OutOfBudget:
            return {"steps": steps, "proven": False}
        return {"steps": steps, "proven": True}

    for size in range(3, LARGEST_TREE + 1):
        for tree in nx.nonisomorphic_trees(size):
            name = nx.to_graph6_bytes(tree, header=False).decode().strip()
            results.measure(partial(fewest_steps, tree), part="trees", nodes=size, graph6=name)
