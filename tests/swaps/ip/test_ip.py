"""The paper's integer programs on both solvers, against brute force and known optima."""

import sys

import gurobipy
import networkx as nx
import pytest
from qiskit import transpile

from qiskit_tmp_routing import paper, solve
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.swaps.ip import models, symmetry
from tests.circuits import CZ_BASIS, assert_same_operator, coupling, qaoa, route_and_report
from tests.processes import run_python
from tests.reference import (
    PAPER_CASES,
    brute_force,
    complete,
    grid,
    line,
    random_case,
    regular,
    replay,
)

MODELS, SOLVERS = ["zieq", "zeq", "yieq", "yeq"], ["gurobi", "cpsat"]
STAR = [(0, leaf) for leaf in range(1, 6)]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(10))
def test_models_match_brute_force(seed, model, solver):
    hardware, connections, start = random_case(seed, most_nodes=5)
    steps, swaps = brute_force(hardware, connections, start, parallel=True)
    kind = ["none", "algorithm", "hardware", "both"][seed % 4]
    settings = {"model": model, "solver": solver, "initial_placement": start, "symmetry": kind}
    result = paper.min_swaps_in_steps(hardware, connections, steps, **settings)
    replay(hardware, connections, result)
    assert (result.num_swaps, result.engine) == (swaps, f"{model}/{solver}")
    if steps:
        assert paper.min_swaps_in_steps(hardware, connections, steps - 1, **settings) is None


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(20, 32))
def test_zopt_and_algorithm_1_match_brute_force(seed, solver):
    hardware, connections, start = random_case(seed, most_nodes=5)
    _, fewest = brute_force(hardware, connections, start)
    settings = {"solver": solver, "initial_placement": start}
    for result in (
        solve(hardware, connections, method=MODELS[seed % 4], **settings),
        paper.algorithm_1(hardware, connections, **settings),
    ):
        replay(hardware, connections, result)
        assert (result.num_swaps, result.lower_bound, result.optimal) == (fewest, fewest, True)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_papers_star_on_a_path(solver):
    assert paper.min_swaps_in_steps(line(6), STAR, 1, solver=solver) is None
    assert paper.min_swaps_in_steps(line(6), STAR, 2, solver=solver).num_swaps == 4
    assert paper.min_swaps_in_steps(line(6), STAR, 3, solver=solver).num_swaps == 3
    quickest = solve(line(6), STAR, method="zieq", objective="steps", solver=solver)
    assert (quickest.num_steps, quickest.num_swaps, quickest.optimal) == (2, 4, True)
    fewest = solve(line(6), STAR, method="zieq", solver=solver)
    assert (fewest.num_steps, fewest.num_swaps, fewest.optimal) == (3, 3, True)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    "case", [it for it in PAPER_CASES if it["min_swaps"] <= 2], ids=lambda case: case["name"]
)
def test_zieq_on_the_easier_paper_cases(case, solver):
    graphs = case["hardware"], case["connections"]
    result = solve(*graphs, method="zieq", objective="steps", solver=solver)
    assert result.optimal
    assert (result.num_steps, result.num_swaps) == (
        case["min_steps"],
        case["min_swaps_at_min_steps"],
    )


@pytest.mark.parametrize(
    ("connections", "start", "kind", "applies"),
    [
        (complete(5), None, "algorithm", True),
        (complete(5), None, "none", False),
        (complete(4), None, "algorithm", False),  # The fifth token is a dummy.
        (complete(5)[1:], None, "algorithm", False),
        (complete(4), None, "hardware", True),
        (complete(5), range(5), "both", False),
    ],
)
def test_symmetry_is_broken_only_where_valid(connections, start, kind, applies):
    flow = models.build("zieq", read_instance(line(5), connections, start).instance, 3, Clock())
    fixed = len(flow.model.fixed)
    symmetry.break_symmetry(flow, kind, None)
    assert (len(flow.model.fixed) > fixed) == applies
    settings = {"symmetry": kind, "initial_placement": start}
    steps, swaps = brute_force(line(5), connections, start, parallel=True)
    assert paper.min_swaps_in_steps(line(5), connections, steps, **settings).num_swaps == swaps


@pytest.mark.parametrize("level", [0, 2])
def test_the_papers_pipeline_as_a_routing_method(level):
    circuit = qaoa(6, STAR, reps=2)
    device = {"coupling_map": coupling(line(6)), "basis_gates": CZ_BASIS}
    routed = transpile(circuit, optimization_level=level, routing_method="tmp-zieq", **device)
    assert_same_operator(circuit, routed)
    _, report = route_and_report(circuit, line(6), level, routing_method="tmp-zieq")
    assert report.solution.engine == "zieq/gurobi" and report.blocks[0].optimal
    start = range(6) if level == 0 else None
    found = report.solution.num_steps, report.solution.num_swaps
    assert found == brute_force(line(6), STAR, start, parallel=True)


def test_on_a_large_device_the_proof_is_of_a_region():
    result = solve(line(40), complete(4), method="zieq")
    assert (result.num_swaps, result.proof, result.optimal) == (3, "region", False)


def test_a_model_past_the_licence():
    graphs = grid(4, 4), regular(3, 14, seed=3)
    result = solve(*graphs, method="yeq", objective="steps", time_limit=3)
    replay(*graphs, result)
    assert any("CP-SAT took over" in note and "2,000" in note for note in result.notes)
    with pytest.raises(ValueError, match=r"[\d,]+ variables.*allows 2,000.*solver='cpsat'"):
        solve(*graphs, method="yeq", solver="gurobi")


@pytest.mark.parametrize("fault", ["missing", "No Gurobi license found", "License expired"])
def test_without_gurobi(fault, monkeypatch):
    def refuse(**_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.NO_LICENSE, fault)

    if fault == "missing":
        monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.setattr(gurobipy, "Env", refuse)
    result = solve(line(6), STAR, method="zieq", objective="steps")
    assert result.optimal and result.engine == "zieq/cpsat"
    assert "CP-SAT took over" in result.notes[0]
    with pytest.raises(ValueError, match=fault.replace("missing", "cannot be imported")):
        solve(line(6), STAR, method="zieq", solver="gurobi")


def test_nothing_is_printed_and_the_default_touches_no_licence():
    output = run_python("""
        import sys
        from qiskit_tmp_routing import solve
        from tests.circuits import qaoa, route
        from tests.reference import complete, line

        route(qaoa(5, complete(5)), line(5), level=3)
        assert "gurobipy" not in sys.modules
        for solver in "gurobi", "cpsat":
            solve(line(4), complete(4), method="zieq", solver=solver)
    """)
    assert output == ""


def test_min_swaps_in_steps_says_when_the_time_ends():
    with pytest.raises(TimeoutError, match="time_limit"):
        paper.min_swaps_in_steps(line(9), nx.complete_graph(9), 7, time_limit=0)
