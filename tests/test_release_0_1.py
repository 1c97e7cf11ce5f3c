"""A program written against release 0.1. It must keep passing, so never change it.

It uses every public name, keyword, attribute, flag and JSON key of that release, and none of the
other tests' helpers.
"""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError
from qiskit.transpiler.passes import Commuting2qGateRouter

import qiskit_tmp_routing
from qiskit_tmp_routing import (
    BlockReport,
    Report,
    Solution,
    TMPRouting,
    draw,
    generate_tmp_pass_manager,
    paper,
    solve,
    to_swap_strategy,
)
from qiskit_tmp_routing.cli import main

LINE, PAIRS = [(0, 1), (1, 2), (2, 3)], list(combinations(range(4), 2))
DEVICE = {"coupling_map": CouplingMap.from_line(4), "basis_gates": ["cz", "rz", "sx", "x"]}
OPTIONS = {
    "method": "auto",
    "objective": "swaps",
    "effort": 0,
    "time_limit": 600.0,
    "solver": "cpsat",
    "seed": 1,
    "symmetry": "none",
    "executor": None,
    "progress": False,
}
VERSION_1 = Path(__file__).parent / "data/solution-v1.json"
CIRCUIT = QuantumCircuit(4)
CIRCUIT.h(range(4))
CIRCUIT.rzz(0.3, *zip(*PAIRS))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_fewest_swaps(solution):
    assert isinstance(solution, Solution)
    assert (solution.num_swaps, solution.lower_bound, solution.optimal) == (3, 3, True)
    assert (solution.proof, solution.objective) == ("hardware", "swaps")
    assert solution.claim == "fewest swaps" + " from this start" * solution.pinned
    assert solution.num_steps == len(solution.swap_layers)
    token_at = {node: token for token, node in solution.placement.items()}
    for layer in solution.swap_layers:
        for i, j in layer:
            token_at[i], token_at[j] = token_at[j], token_at[i]
    assert solution.final_placement == {token: node for node, token in token_at.items()}
    assert 0 < solution.depth <= solution.num_two_qubit_gates <= 2 * 6 + 3 * 3
    assert isinstance(solution.engine, str) and solution.seconds >= 0 and solution.notes == ()


def assert_routes_the_circuit(routed):
    assert Operator.from_circuit(routed) == Operator(CIRCUIT)
    pairs = ([routed.find_bit(q).index for q in it.qubits] for it in routed if len(it.qubits) > 1)
    assert all(abs(i - j) == 1 for i, j in pairs)


def test_names():
    names = "BlockReport Report Solution TMPRouting draw generate_tmp_pass_manager solve"
    assert {*names.split(), "to_swap_strategy"} <= set(qiskit_tmp_routing.__all__)


def test_solve():
    with ThreadPoolExecutor(1) as pool:
        options = OPTIONS | {"executor": pool, "progress": True}
        solution = solve(hardware=LINE, connections=PAIRS, initial_placement=None, **options)
    assert_fewest_swaps(solution)
    assert solution.num_two_qubit_gates == 15 and not solution.pinned
    assert "fewest swaps" in str(solution) and "<table>" in solution._repr_html_()
    assert pickle.loads(pickle.dumps(solution)) == solution
    pinned = solve(LINE, PAIRS, initial_placement={0: 3, 1: 1, 2: 2, 3: 0})
    assert pinned.pinned and pinned.placement == {0: 3, 1: 1, 2: 2, 3: 0}
    with pytest.raises(ValueError):
        solve(LINE[:1], PAIRS)
    with pytest.raises(TypeError):
        solve(None, PAIRS)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("method", "auto exact anneal zieq zeq yieq yeq"),
        ("objective", "swaps steps gates depth"),
        ("solver", "auto gurobi cpsat"),
        ("symmetry", "algorithm hardware both none"),
    ],
)
def test_choices(name, values):
    for value in values.split():
        assert solve(LINE[:2], PAIRS[:2] + LINE[1:2], effort=0, **{name: value}).num_swaps == 1


def test_files():
    loaded = Solution.load(path=VERSION_1, hardware=LINE, connections=PAIRS)
    assert_fewest_swaps(loaded)
    assert loaded.placement == {0: 2, 1: 0, 2: 3, 3: 1}
    assert loaded.swap_layers == (((2, 3), (0, 1)), ((1, 2),))
    loaded.save(path="again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(VERSION_1.read_text())
    with pytest.raises(ValueError):
        Solution.load("again.json", LINE, PAIRS[1:])


def test_pictures_and_swap_strategies():
    solution = Solution.load(VERSION_1)
    figure = draw(solution=solution, steps=[0, 2], positions={k: (k, 0) for k in range(4)})
    assert (len(figure.axes), len(draw(solution).axes)) == (2, 3)
    strategy, colouring = to_swap_strategy(solution=solution)
    Commuting2qGateRouter(strategy, colouring)
    assert len(strategy) == 2 and colouring[0, 1] != colouring[1, 2]


@pytest.mark.parametrize("method", ["tmp", "tmp-zieq"])
def test_plugins(method):
    routed = transpile(CIRCUIT, routing_method=method, seed_transpiler=1, **DEVICE)
    assert_routes_the_circuit(routed)
    assert routed.count_ops()["cz"] <= 15


def test_pass_manager_and_report():
    manager = generate_tmp_pass_manager(optimization_level=1, backend=None, **DEVICE, **OPTIONS)
    assert_routes_the_circuit(manager.run(CIRCUIT))
    report = manager.property_set["tmp_report"]
    (block,) = report.blocks
    assert isinstance(report, Report) and isinstance(block, BlockReport)
    assert report.swaps == 3 and report.seconds > 0 and isinstance(report.notes, tuple)
    assert (block.connections, block.swaps, block.lower_bound, block.optimal) == (6, 3, 3, True)
    assert block.source in ("solved", "cached") and block.as_solved
    assert_fewest_swaps(block.solution)
    assert_fewest_swaps(report.solution)
    assert "swaps" in str(report) and "<table>" in report._repr_html_()

    report.solution.save("report.json")
    for given in "report.json", Path("report.json"), Solution.load("report.json"), VERSION_1:
        manager = generate_tmp_pass_manager(1, solution=given, **DEVICE)
        assert_routes_the_circuit(manager.run(CIRCUIT))
        assert manager.property_set["tmp_report"].blocks[0].source == "given"
    pinned = generate_tmp_pass_manager(1, initial_placement=[3, 1, 2, 0], **DEVICE).run(CIRCUIT)
    assert pinned.layout.initial_index_layout() == [3, 1, 2, 0]


def test_the_pass_alone():
    settings = {"keep_layout": False, "solution": None, "initial_placement": [3, 1, 2, 0]}
    manager = PassManager([TMPRouting(coupling_map=DEVICE["coupling_map"], **settings, **OPTIONS)])
    routed = manager.run(CIRCUIT)
    assert_routes_the_circuit(routed)
    assert dict(routed.count_ops()) == {"h": 4, "rzz": 6, "swap": 3}
    assert manager.property_set["tmp_report"].solution.pinned
    assert manager.property_set["layout"] and manager.property_set["final_layout"]
    with pytest.raises(TranspilerError):
        TMPRouting(DEVICE["coupling_map"], effort=9)


def test_paper():
    graphs = {"hardware": LINE, "connections": PAIRS, "initial_placement": None}
    settings = {"model": "zeq", "solver": "cpsat", "symmetry": "both", "time_limit": 600, "seed": 1}
    assert 2 <= paper.swap_lower_bound(**graphs) <= 3 and 1 <= paper.step_lower_bound(**graphs) <= 2
    assert paper.min_swaps_in_steps(**graphs, steps=1, **settings) is None
    assert paper.min_swaps_in_steps(**graphs, steps=2, **settings).num_swaps == 3
    assert_fewest_swaps(paper.algorithm_1(**graphs, **settings))
    assert paper.dfs_solution(hardware=LINE).num_swaps <= 4
    assert len(paper.subdivided_star_solution(arms=2).placement) == 5


def test_command(capsys):
    qasm2.dump(CIRCUIT, "in.qasm")
    flags = """--device line:4 --output out.qasm --plot a.png --save-solution a.json --json
        --level 1 --effort 0 --method auto --objective swaps --solver cpsat --symmetry none
        --time-limit 600 --seed 1 --initial-placement 3,1,2,0 --progress"""
    assert main(["in.qasm", *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    figures = "swaps two_qubit_gates two_qubit_depth seconds initial_layout final_layout"
    assert all(printed[side].keys() >= {*figures.split()} for side in ("tmp", "qiskit"))
    assert (printed["tmp"]["swaps"], printed["tmp"]["initial_layout"]) == (3, [3, 1, 2, 0])
    (block,) = printed["blocks"]
    assert (
        block.items() >= {"connections": 6, "swaps": 3, "lower_bound": 3, "optimal": True}.items()
    )
    assert block["source"] in ("solved", "cached") and isinstance(block["engine"], str)
    assert isinstance(printed["notes"], list)
    written = QuantumCircuit.from_qasm_file("out.qasm").count_ops()["cz"]
    assert written == printed["tmp"]["two_qubit_gates"] <= 15
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert_fewest_swaps(Solution.load("a.json"))

    assert (
        main(["in.qasm", "--device", json.dumps(LINE), "--solution", "a.json", "-o", "b.qpy"]) == 0
    )
    text = capsys.readouterr().out
    assert all(word in text for word in ("two-qubit gates", "given", "final layout"))
    assert main(["missing.qasm", "--device", "line:4"]) == 1
    for flag, status in ("--version", 0), ("--help", 0), ("--unknown", 2):
        with pytest.raises(SystemExit) as stop:
            main([flag])
        assert stop.value.code == status


@pytest.mark.parametrize("flag", ["-v", "--verbose"])
def test_demo_and_log(flag, caplog):
    caplog.set_level("WARNING", "qiskit_tmp_routing")  # Puts the level back afterwards.
    caplog.handler.setLevel("INFO")
    assert main(["--demo", "--device", "grid:2x3", "--effort", "0", flag]) == 0
    assert "swaps" in caplog.text
