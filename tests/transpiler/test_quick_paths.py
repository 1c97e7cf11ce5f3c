"""Where there is nothing to search for, little is done, and the result is the same."""

import copy
import math
import os
import pickle
import random
from dataclasses import replace

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.converters import circuit_to_dag
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import CouplingMap

from qiskit_tmp_routing import Report, generate_tmp_pass_manager
from qiskit_tmp_routing.transpiler.planning import as_written, task
from qiskit_tmp_routing.transpiler.reading import hidden_blocks
from qiskit_tmp_routing.transpiler.reading.instructions import instructions_of, items_of
from tests.processes import run_python

GRID = CouplingMap.from_grid(3, 4)
SETTINGS = {"coupling_map": GRID, "basis_gates": ["cz", "rz", "sx", "x"], "seed_transpiler": 1}
EDGES = sorted({tuple(sorted(edge)) for edge in GRID.get_edges()})
COLOURED = sorted(EDGES, key=lambda e: (e[1] - e[0], (e[0] if e[1] - e[0] == 1 else e[0] // 4) % 2))


def kicked_ising(edges, angle, steps=2, barriers=True, kick=0.3, gate="rzz"):
    circuit = QuantumCircuit(12)
    for _ in range(steps):
        circuit.rx(kick, circuit.qubits)
        for edge in edges:
            getattr(circuit, gate)(*[angle] * (gate != "cz"), *edge)
        if barriers:
            circuit.barrier()
    return circuit


def run(circuit, level=2, **settings):
    manager = generate_tmp_pass_manager(level, **SETTINGS | settings)
    return manager.run(circuit), manager.property_set["tmp_report"]


def test_numba_is_not_imported():
    output = run_python("""
        import sys
        from qiskit import QuantumCircuit, transpile
        from qiskit.circuit.library import efficient_su2, quantum_volume
        from qiskit.synthesis import adder_ripple_c04, synth_qft_full
        from qiskit_tmp_routing import generate_tmp_pass_manager
        from tests.transpiler.test_quick_paths import COLOURED, SETTINGS, kicked_ising

        ghz = QuantumCircuit(10)
        ghz.h(0)
        ghz.cx(range(9), range(1, 10))
        fitting = ghz, efficient_su2(10, entanglement="linear"), kicked_ising(COLOURED, 0.7)
        blockless = synth_qft_full(10), quantum_volume(8, seed=1), adder_ripple_c04(4)
        for level, circuits in (2, fitting), (0, blockless):
            for circuit in circuits:
                transpile(circuit, optimization_level=level, routing_method="tmp", **SETTINGS)
                manager = generate_tmp_pass_manager(level, **SETTINGS)
                manager.run(circuit)
                assert bool(manager.property_set["tmp_report"].swaps) == (level == 0)
        print("numba" in sys.modules)
    """)
    assert output == "False\n"


@pytest.mark.parametrize("level", [0, 2])
def test_a_coloured_lattice_is_read_only_for_the_report(level, monkeypatch):
    reads, read = [], task.read_outline
    monkeypatch.setattr(task, "read_outline", lambda *args: reads.append(1) or read(*args))
    _, report = run(kicked_ising(COLOURED, 0.7), level, initial_layout=range(12))
    assert not reads
    assert [block.connections for block in report.blocks] == [17, 17]
    assert (report.num_two_qubit_gates, report.depth, len(reads)) == (68, 16, 1)


@pytest.mark.parametrize("seed", range(int(os.environ.get("EXAMPLES", 100)) // 2))
def test_the_shortcut_for_lattices_changes_no_result(seed, monkeypatch):
    rng = random.Random(seed)
    edges = rng.choice([COLOURED, COLOURED, COLOURED[:12], EDGES, COLOURED + COLOURED[:3]])
    angle = rng.choice([0.7, -math.pi / 2, Parameter("a"), Parameter("a")])
    kick = rng.choice([0.3, 0.0, math.pi, Parameter("b")])
    gate = rng.choice(["rzz", "rzz", "ryy", "rxx", "cp", "cz"])
    circuit = kicked_ising(edges, angle, rng.randint(1, 3), rng.random() < 0.5, kick, gate)
    settings = {"level": rng.randint(1, 3), "initial_layout": list(range(12))}
    quick = run(circuit, **settings)[0]
    monkeypatch.setattr(as_written, "_meets_bounds", lambda _: False)
    slow = run(circuit, **settings)[0]  # Qiskit writes unbound phases in any order.
    assert [(it.name, it.qubits) for it in quick.data] == [(it.name, it.qubits) for it in slow.data]


@pytest.mark.parametrize(
    "first_use", [copy.copy, lambda it: pickle.loads(pickle.dumps(it)), replace]
)
def test_a_report_that_is_read_late_is_of_the_circuit_as_routed(first_use):
    circuit = synth_qft_full(6, do_swaps=False)
    _, report = run(circuit, 0)
    circuit.clear()
    other = first_use(report)
    assert type(other) is Report and other == report and repr(other) == repr(report)
    assert vars(other).keys() == Report.__dataclass_fields__.keys()
    assert other.swaps and other.num_two_qubit_gates == 2 * 15 + 3 * other.swaps


def test_chains_hide_no_block(monkeypatch):
    may_hide_blocks = hidden_blocks._may_hide_blocks
    monkeypatch.setattr(hidden_blocks, "_may_hide_blocks", lambda _: True)
    rng, ruled_out, found = random.Random(1), 0, 0
    for _ in range(300):
        circuit = QuantumCircuit(6)
        for layer in range(rng.randint(1, 3)):
            pairs = [(k, k + 1) for k in range(rng.randint(3, 5))][:: rng.choice([1, -1])]
            for pair in pairs:
                circuit.cx(*pair[:: rng.choice([1, 1, 1, 1, -1])])
            for k, name in enumerate(rng.choice([[], ["rz"], ["rz", "rz"], ["ry", "rz"]])):
                for qubit in range(6):
                    getattr(circuit, name)(Parameter(f"a{layer}{k}{qubit}"), qubit)
        dag = circuit_to_dag(circuit)
        parts = instructions_of(dag, {qubit: k for k, qubit in enumerate(dag.qubits)})
        items = items_of(dag, parts)
        is_ruled_out = not may_hide_blocks(items)
        has_block = any(hidden_blocks.with_hidden_blocks(items))
        assert not (is_ruled_out and has_block)
        ruled_out, found = ruled_out + is_ruled_out, found + has_block
    assert ruled_out > 30 and found > 10
