"""A program written against release 0.2. It must keep passing, so never change it.

It uses every public name, keyword, attribute, flag and JSON key that the release added, and none of
the other tests' helpers. It holds results to what was promised, and not to what the search found.
"""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qpy, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import CouplingMap, PassManager, Target, TranspilerError

import qiskit_tmp_routing
from qiskit_tmp_routing import (
    Network,
    Solution,
    TMPRouting,
    any_order,
    draw,
    generate_tmp_pass_manager,
    solve,
    synthesize,
)
from qiskit_tmp_routing.cli import main

LINE, PAIRS = [(0, 1), (1, 2), (2, 3)], list(combinations(range(4), 2))
TERMS = [(0, 1), (0, 2, 3), (1, 2, 3)]
DEVICE = {"coupling_map": CouplingMap.from_line(4), "basis_gates": ["cz", "rz", "sx", "x"]}
VERSION_2 = Path(__file__).parent / "data/solution-v2.json"
SAVED_TERMS = [(0, 1), (0, 1, 2)]  # Those of that file, on a line of three nodes.
HEISENBERG = SparsePauliOp.from_sparse_list(
    [(paulis, pair, 1 + k / 5) for paulis in ("XX", "YY", "ZZ") for k, pair in enumerate(PAIRS)], 4
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def qaoa(terms, size=4):
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for k, term in enumerate(terms):
        if len(term) == 2:
            circuit.rzz(0.3 + k / 10, *term)
        else:
            circuit.cx(term[:-1], term[-1])
            circuit.rz(0.3 + k / 10, term[-1])
            circuit.cx(term[:-1], term[-1])
    circuit.rx(0.7, range(size))
    return circuit


def trotter_step(time):
    circuit = QuantumCircuit(4)
    circuit.append(PauliEvolutionGate(HEISENBERG, time, synthesis=SuzukiTrotter()), range(4))
    return circuit


def run(circuit, device=DEVICE, **options):
    manager = generate_tmp_pass_manager(1, **device, effort=0, seed=1, **options)
    return manager.run(circuit), manager.property_set["tmp_report"]


def gates_on_the_line(routed):
    pairs = [[routed.find_bit(q).index for q in it.qubits] for it in routed if len(it.qubits) > 1]
    assert all(abs(i - j) == 1 for i, j in pairs)
    return len(pairs)


def assert_routes(circuit, routed, preserve="unitary"):
    gates_on_the_line(routed)
    ours = Operator.from_circuit(routed)
    if preserve == "state":
        assert Statevector(ours.data[:, 0]) == Statevector(circuit)
    else:
        assert ours == Operator(circuit)


def assert_second_order_step(routed, time):
    values, vectors = np.linalg.eigh(HEISENBERG.to_matrix())
    exact = vectors @ np.diag(np.exp(-1j * time * values)) @ vectors.conj().T
    norm = np.abs(HEISENBERG.coeffs).sum()
    # In any order; doing nothing would be off by about time * norm.
    assert np.linalg.norm(Operator.from_circuit(routed).data - exact, 2) < (time * norm) ** 3 / 3


def assert_makes_the_terms(network, terms):
    """Run the network's gates, with a rotation wherever `locate` says."""
    assert isinstance(network, Network)
    assert set(map(frozenset, network.terms)) == {frozenset(it) for it in terms if len(it) > 1}
    made, expected = QuantumCircuit(4), QuantumCircuit(4)
    for token in network.fresh:
        made.h(network.placement[token])
        expected.h(network.final_placement[token])
    for done in range(len(network.gates) + 1):
        if done:
            made.cx(*network.gates[done - 1])
        for k, term in enumerate(terms):
            when, node = network.locate(term=term)
            if when == done:
                made.rz(0.3 + k / 10, node)
    for k, term in enumerate(terms):
        *controls, target = (network.final_placement[token] for token in term)
        for control in controls:
            expected.cx(control, target)
        expected.rz(0.3 + k / 10, target)
        for control in controls:
            expected.cx(control, target)
    if network.fresh:
        assert Statevector(made) == Statevector(expected)
    else:
        moves = network.permutation
        assert network.final_placement == {k: moves[node] for k, node in network.placement.items()}
        bits = [moves.get(node, node) for node in range(4)]
        moved = [sum((state >> k & 1) << bits[k] for k in range(4)) for state in range(16)]
        assert np.allclose(Operator(made).data, Operator(expected).data[:, moved])
    assert network.num_two_qubit_gates == gates_on_the_line(made) >= network.lower_bound >= 0
    assert 0 < network.depth <= network.num_two_qubit_gates
    assert network.optimal in (True, False) and (network.claim != "nothing") == network.optimal
    assert isinstance(network.engine, str) and isinstance(network.notes, tuple)
    assert network.seconds >= 0


def test_names():
    assert {"Network", "any_order", "synthesize"} <= set(qiskit_tmp_routing.__all__)


@pytest.mark.parametrize(("objective", "preserve"), [("gates", "unitary"), ("depth", "state")])
def test_synthesize(objective, preserve):
    terms = [("a", "b"), ("a", "c", "d"), ("b", "c", "d"), ("d",)]
    with ThreadPoolExecutor(1) as pool:
        network = synthesize(
            hardware=LINE,
            terms=terms,
            objective=objective,
            preserve=preserve,
            effort=0,
            time_limit=600.0,
            initial_placement=None,
            seed=1,
            executor=pool,
            progress=True,
        )
    assert_makes_the_terms(network, terms)
    assert network.objective == objective and not network.pinned
    assert network.fresh == set("abcd" if preserve == "state" else "")
    assert str(network.num_two_qubit_gates) in str(network) and "<table>" in network._repr_html_()
    assert pickle.loads(pickle.dumps(network)) == network
    with pytest.raises(KeyError):
        network.locate(("a", "e"))
    network.save(path="network.json")
    assert Network.load("network.json", LINE, terms).gates == network.gates


def test_synthesize_from_a_given_start_and_bad_input():
    start = {0: 3, 1: 1, 2: 2, 3: 0}
    network = synthesize(DEVICE["coupling_map"], TERMS, effort=0, initial_placement=start)
    assert network.pinned and network.placement == start
    assert_makes_the_terms(network, TERMS)
    with pytest.raises(ValueError):
        synthesize(LINE[:1], TERMS)
    with pytest.raises(ValueError):
        synthesize(LINE, TERMS, preserve="nothing")
    with pytest.raises(TypeError):
        synthesize(None, TERMS)


def test_files():
    main_one = Network.load(path=VERSION_2, hardware=LINE[:2], terms=SAVED_TERMS)
    assert (main_one.gates, main_one.fresh) == (((2, 1), (0, 1)), {0, 1, 2})
    assert (main_one.lower_bound, main_one.optimal, main_one.objective) == (2, True, "gates")
    solution = Solution.load(VERSION_2, LINE[:2], [(0, 1)])
    first, later = solution.networks
    assert first.gates == main_one.gates and later.gates == ((0, 1), (2, 1), (2, 1), (0, 1))
    assert later.pinned and not later.fresh
    for network in solution.networks:
        assert_makes_the_terms(network, SAVED_TERMS)
    solution.save("again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(VERSION_2.read_text())
    with pytest.raises(ValueError):
        Network.load(VERSION_2, terms=SAVED_TERMS[1:])

    swaps_alone = solve(LINE, PAIRS, effort=0)
    swaps_alone.save("swaps.json")
    assert swaps_alone.networks == ()
    assert json.loads(Path("swaps.json").read_text())["version"] == 1
    with pytest.raises(ValueError):
        Network.load("swaps.json")


def test_pictures():
    network = Network.load(VERSION_2)
    assert draw(solution=network).axes
    assert len(draw(network, steps=[0, 2], positions={k: (k, 0) for k in range(3)}).axes) >= 2


@pytest.mark.parametrize("terms", [PAIRS, TERMS], ids=["pairs", "higher terms"])
@pytest.mark.parametrize(("method", "preserve"), [("tmp", "unitary"), ("tmp-state", "state")])
def test_plugins(method, preserve, terms):
    settings = DEVICE | {"optimization_level": 1, "seed_transpiler": 1}
    routed = transpile(qaoa(terms), routing_method=method, **settings)
    assert_routes(qaoa(terms), routed, preserve)
    assert gates_on_the_line(routed) <= gates_on_the_line(transpile(qaoa(terms), **settings))


@pytest.mark.parametrize("preserve", ["unitary", "state"])
@pytest.mark.parametrize("synthesis", ["auto", "swaps", "parity"])
def test_options_and_report(synthesis, preserve):
    routed, report = run(qaoa(PAIRS), synthesis=synthesis, preserve=preserve, reorder_terms=False)
    assert_routes(qaoa(PAIRS), routed, preserve)
    (block,) = report.blocks
    assert (block.connections, block.terms) == (6, 6)
    assert 0 < block.depth <= block.num_two_qubit_gates <= report.num_two_qubit_gates
    assert 0 < report.depth <= report.num_two_qubit_gates
    assert gates_on_the_line(routed) <= report.num_two_qubit_gates
    if synthesis == "swaps":
        assert report.network is None and block.network is None
    elif synthesis == "parity":
        assert_makes_the_terms(report.network, PAIRS)
        assert report.network.gates == block.network.gates == report.solution.networks[0].gates
        assert bool(report.network.fresh) == (preserve == "state")


def test_a_given_network_is_written():
    circuit, network = qaoa(TERMS), synthesize(LINE, TERMS, effort=0)
    network.save("network.json")
    for given in network, "network.json", Solution.load("network.json"):
        routed, report = run(circuit, solution=given)
        assert_routes(circuit, routed)
        (block,) = report.blocks
        assert (block.source, block.connections, block.terms) == ("given", 1, 3)
        assert report.network.gates == network.gates

    circuit, device = qaoa(SAVED_TERMS, 3), DEVICE | {"coupling_map": CouplingMap.from_line(3)}
    routed, report = run(circuit, device, solution=VERSION_2, preserve="state")
    assert_routes(circuit, routed, "state")
    assert report.blocks[0].source == "given" and gates_on_the_line(routed) == 2


def test_the_pass_alone():
    target = Target.from_configuration(**DEVICE)
    manager = PassManager([TMPRouting(target, synthesis="parity", preserve="state", effort=0)])
    assert_routes(qaoa(PAIRS), manager.run(qaoa(PAIRS)), "state")
    assert manager.property_set["tmp_report"].network.fresh == {0, 1, 2, 3}
    for option in "synthesis", "preserve":
        with pytest.raises(TranspilerError):
            TMPRouting(target, **{option: "nothing"})


def test_reorder_terms():
    routed, report = run(trotter_step(0.004), reorder_terms=True)
    assert_second_order_step(routed, 0.004)
    as_listed = transpile(trotter_step(0.004), **DEVICE, optimization_level=1, seed_transpiler=1)
    assert report.blocks and gates_on_the_line(routed) < gates_on_the_line(as_listed)


def test_any_order():
    layer = QuantumCircuit(4)
    layer.rxx(0.3, [0, 0, 0], [1, 2, 3])
    layer.ryy(0.3, [0, 0, 0], [1, 2, 3])
    marked = any_order(layer=layer)
    assert isinstance(marked, QuantumCircuit)
    routed, _ = run(QuantumCircuit(4).compose(marked))
    gates_on_the_line(routed)
    allowed = []
    for order in permutations([1, 2, 3]):
        allowed.append(QuantumCircuit(4))
        for qubit in order:
            allowed[-1].rxx(0.3, 0, qubit)
            allowed[-1].ryy(0.3, 0, qubit)
    assert Operator.from_circuit(routed) in map(Operator, allowed)
    with pytest.raises(TypeError):
        any_order(None)
    with pytest.raises(ValueError):
        any_order(layer.measure_all(inplace=False))


@pytest.fixture
def command(capsys):
    """Run the command, and return its JSON and the circuit that it wrote."""

    def call(flags):
        usual = "--device line:4 --level 1 --effort 0 --json -o out.qpy"
        assert main(f"{flags} {usual}".split()) == 0
        with open("out.qpy", "rb") as file:
            return json.loads(capsys.readouterr().out), qpy.load(file)[0]

    return call


@pytest.mark.parametrize("preserve", ["unitary", "state"])
def test_command_with_networks(command, preserve):
    qasm2.dump(qaoa(PAIRS), "in.qasm")
    flags = f"in.qasm --synthesis parity --preserve {preserve}"
    printed, routed = command(f"{flags} --save-solution a.json --plot a.png")
    assert_routes(qaoa(PAIRS), routed, preserve)
    saved = Network.load("a.json", LINE, PAIRS)
    fields = {
        "terms": 6,
        "two_qubit_gates": saved.num_two_qubit_gates,
        "two_qubit_depth": saved.depth,
        "lower_bound": saved.lower_bound,
        "optimal": saved.optimal,
        "engine": saved.engine,
        "preserve": preserve,
    }
    assert printed["blocks"][0]["network"].items() >= fields.items()
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    printed, again = command(f"{flags} --solution a.json")
    assert_routes(qaoa(PAIRS), again, preserve)
    assert printed["blocks"][0]["source"] == "given"
    assert gates_on_the_line(again) == gates_on_the_line(routed)


def test_command_with_swaps_and_reordered_terms(command):
    qasm2.dump(qaoa(PAIRS), "in.qasm")
    printed, routed = command("in.qasm --synthesis swaps")
    assert_routes(qaoa(PAIRS), routed)
    assert printed["blocks"][0]["network"] is None

    with open("in.qpy", "wb") as file:
        qpy.dump(trotter_step(0.004), file)
    printed, routed = command("in.qpy --synthesis auto --reorder-terms")
    assert_second_order_step(routed, 0.004)
    assert printed["blocks"] and printed["tmp"]["two_qubit_gates"] == gates_on_the_line(routed)
