"""Ways to write a phase polynomial, and rebuilding a circuit from its sections."""

import math

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import LieTrotter
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

from qiskit_tmp_routing.transpiler.reading.couplings import spell_out
from qiskit_tmp_routing.transpiler.reading.one_qubit import BASIS_CHANGES
from qiskit_tmp_routing.transpiler.reading.outline import Block
from qiskit_tmp_routing.transpiler.reading.outliner import read_outline
from tests.circuits import CZ_BASIS

_INIT = {
    level: generate_preset_pass_manager(
        level, coupling_map=CouplingMap.from_line(200), basis_gates=CZ_BASIS
    ).init
    for level in range(4)
}


def read(circuit, level=None, rewrite=True, obstacle=None):
    """Read a circuit as it reaches the routing stage; also return what arrived."""
    arrived = circuit if level is None else _INIT[level].run(circuit)
    token_of = {qubit: token for token, qubit in enumerate(arrived.qubits)}
    return read_outline(circuit_to_dag(arrived), token_of, rewrite, lambda _: obstacle), arrived


def blocks_of(reading):
    return reading.circuit.blocks


def kind_of(block):
    return "higher" if block.has_higher_terms else "pairs" if block.commutes else "layer"


def add_ladder(circuit, term, angle, fountain=False):
    pairs = [(token, term[-1] if fountain else term[k + 1]) for k, token in enumerate(term[:-1])]
    for pair in pairs:
        circuit.cx(*pair)
    circuit.rz(angle, term[-1])
    for pair in reversed(pairs):
        circuit.cx(*pair)


def _by_ladders(fountain, shuffled):
    def add(circuit, angles, rng):
        for term, angle in angles.items():
            add_ladder(
                circuit, rng.permutation(term).tolist() if shuffled else term, angle, fountain
            )

    return add


def _by_evolution(structure, mixed_axes):
    def add(circuit, angles, rng):
        width = circuit.num_qubits
        axes = ["XYZ"[token % 3] if mixed_axes else "Z" for token in range(width)]
        for term, angle in angles.items():
            pauli = SparsePauliOp.from_sparse_list(
                [("".join(axes[t] for t in term), term, 0.5)], width
            )
            gate = PauliEvolutionGate(pauli, angle, synthesis=LieTrotter(cx_structure=structure))
            circuit.append(gate, range(width))

    return add


def _by_shared_targets(circuit, angles, rng):
    """Each term's last qubit goes from one parity straight to the next, as in a Gray code."""
    for target in range(circuit.num_qubits):
        held = set()
        for term in [*(term for term in angles if term[-1] == target), None]:
            wanted = set(term[:-1]) if term else set()
            for control in sorted(held ^ wanted):
                circuit.cx(control, target)
            held = wanted
            if term:
                circuit.rz(angles[term], target)


SPELLINGS = {
    "evolution": _by_evolution("chain", False),
    "evolution fountain": _by_evolution("fountain", False),
    "evolution XYZ": _by_evolution("chain", True),
    "ladders": _by_ladders(False, False),
    "fountains": _by_ladders(True, False),
    "shuffled ladders": _by_ladders(False, True),
    "shared targets": _by_shared_targets,
}


def random_terms(rng, width, count, weights=(1, 2, 3, 3, 4)):
    """Distinct terms in a random order. They connect all qubits, and one is of the top weight."""
    terms = {tuple(range(max(weights))), *((k, k + 1) for k in range(max(weights) - 1, width - 1))}
    while len(terms) < count:
        terms.add(tuple(sorted(rng.choice(width, rng.choice(weights), replace=False).tolist())))
    terms = sorted(terms)
    return [terms[k] for k in rng.permutation(len(terms))]


def qaoa_with(spelling, width, terms, gammas, betas, rng):
    circuit = QuantumCircuit(width, global_phase=0.3)
    circuit.h(range(width))
    weights = rng.uniform(0.2, 1.2, len(terms)).tolist()
    for gamma, beta in zip(gammas, betas):
        SPELLINGS[spelling](circuit, {t: w * gamma for t, w in zip(terms, weights)}, rng)
        for qubit in range(width):
            (circuit.ry if "XYZ" in spelling and qubit % 3 == 0 else circuit.rx)(beta, qubit)
    return circuit


def rebuild(reading, arrived, by_polynomial=True):
    """Write the sections out; blocks in reverse, since their order must not matter."""
    circuit = arrived.copy_empty_like()
    circuit.global_phase += reading.circuit.phase
    for section in reading.circuit.sections:
        commutes = isinstance(section, Block) and section.commutes
        if commutes and (by_polynomial or section.has_higher_terms):
            _add_polynomial(circuit, section.polynomial)
            continue
        for item in section.items[::-1] if commutes else section.items:
            if item.coupling and not item.parts:
                circuit.global_phase += item.coupling.phase
                for gate, qubits in spell_out(item.coupling, swap=False):
                    circuit.append(gate, [item.tokens[qubit] for qubit in qubits])
            for node, tokens in item.parts:
                circuit.append(node.op, tokens, node.cargs)
    return circuit


def _add_polynomial(circuit, polynomial):
    circuit.global_phase += polynomial.phase
    turns = [(token, BASIS_CHANGES[axis]) for token, axis in polynomial.axes.items() if axis != "Z"]
    for token, (there, _) in turns:
        circuit.append(there, [token])
    for term, angle in reversed(polynomial.angles.items()):
        add_ladder(circuit, term, angle)
    for token, (_, back) in turns:
        circuit.append(back, [token])


def matrix(circuit):
    values = {p: math.sin(1 + sum(p.name.encode())) for p in circuit.parameters}
    return Operator(circuit.assign_parameters(values)).data


def assert_rebuilds(reading, arrived, by_polynomial=True):
    """Equal as matrices, global phase included."""
    rebuilt = rebuild(reading, arrived, by_polynomial)
    assert np.abs(matrix(rebuilt) - matrix(arrived)).max() < 1e-6
