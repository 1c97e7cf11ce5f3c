"""The command's flags for parity networks, higher terms and reordering."""

from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2, qpy
from qiskit.circuit.library import PauliEvolutionGate, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp, Statevector

from qiskit_tmp_routing import Network, Solution
from qiskit_tmp_routing.cli import main
from qiskit_tmp_routing.runtime import search_cache
from qiskit_tmp_routing.solving import swap_engines
from qiskit_tmp_routing.transpiler.planning import cached_search
from tests.circuits import two_qubit_edges
from tests.reference import complete

PAIRS, HIGHER = complete(5), [(0, 1, 2), (0, 3, 4), (1, 2, 3, 4), (0, 2, 4), (1, 3)]


def save_qaoa(terms):
    paulis = [("Z" * len(term), term, 1 + k / 7) for k, term in enumerate(terms)]
    circuit = qaoa_ansatz(SparsePauliOp.from_sparse_list(paulis, 5), 3)
    circuit.assign_parameters([0.1, 0.2, 0.3, 0.4, 0.5, 0.6], inplace=True)
    qasm2.dump(circuit, "in.qasm")
    return circuit


@pytest.mark.parametrize("preserve", ["unitary", "state"])
@pytest.mark.parametrize("terms", [PAIRS, HIGHER], ids=["pairs", "higher"])
def test_a_saved_network_gives_the_same_gates_with_no_search(route, monkeypatch, terms, preserve):
    source, flags = save_qaoa(terms), ["in.qasm", "--synthesis", "parity", "--preserve", preserve]
    first = route(*flags, "-o", "a.qasm", "--save-solution", "a.json", "--plot", "a.svg")
    routed = QuantumCircuit.from_qasm_file("a.qasm")
    expected = QuantumCircuit(6).compose(source, first["tmp"]["final_layout"])
    assert Statevector(routed).equiv(Statevector(expected))

    network, printed = Network.load("a.json", terms=terms), first["blocks"][0]["network"]
    assert Solution.load("a.json").networks[0].gates == network.gates
    assert (printed["terms"], printed["preserve"]) == (len(terms), preserve)
    cost = network.num_two_qubit_gates, network.depth
    assert (printed["two_qubit_gates"], printed["two_qubit_depth"]) == cost
    assert f"{cost[0]} CX in" in Path("a.svg").read_text("utf-8")

    search_cache.for_blocks.clear()
    monkeypatch.setattr(swap_engines, "improve", None)
    monkeypatch.setattr(cached_search, "solve_terms", None)
    again = route(*flags, "-o", "b.qasm", "--solution", "a.json", "--seed", "9")
    assert again["blocks"][0]["source"] == "given"
    replayed = QuantumCircuit.from_qasm_file("b.qasm")
    assert list(two_qubit_edges(replayed)) == list(two_qubit_edges(routed))


def test_the_command_says_what_it_wrote(route, capsys):
    save_qaoa(PAIRS)
    swaps = route("in.qasm", "--synthesis", "swaps", "--plot", "a.svg")
    assert [block["network"] for block in swaps["blocks"]] == [None] * 3
    assert "swaps in" in Path("a.svg").read_text("utf-8") and "rewritten" not in str(swaps["notes"])
    flags = "--device line:6 --effort 0 --synthesis parity --preserve state"
    assert main(["in.qasm", *flags.split()]) == 0
    text = capsys.readouterr().out
    assert all(words in text for words in ("two-qubit depth", "rewritten", "only the state"))


def test_terms_are_reordered_only_on_request(route):
    paulis = [(2 * axis, pair, 1.0) for pair in PAIRS for axis in "XYZ"]
    circuit = QuantumCircuit(5)
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_sparse_list(paulis, 5), 0.1), range(5))
    with open("in.qpy", "wb") as file:
        qpy.dump(circuit, file)
    kept, free = route("in.qpy"), route("in.qpy", "--reorder-terms")
    assert not kept["blocks"] and free["blocks"][0]["connections"] == len(PAIRS)
    assert free["tmp"]["two_qubit_gates"] == 3 * len(PAIRS) <= kept["tmp"]["two_qubit_gates"]
    assert "order" in str(free["notes"])
