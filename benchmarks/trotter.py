"""Trotter steps in any order, with their error; and QAOA layers as people write them."""

from functools import partial
from itertools import product

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import PassManager, generate_preset_pass_manager
from scipy.sparse.linalg import expm_multiply

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.comparison import transpile_and_count
from qiskit_tmp_routing.cli.devices import target_on

from . import peers
from .harness import Results, Row, show, show_cases
from .workloads import cost_layer, device, from_plus, graph

LATTICES = {
    "4x4": nx.grid_2d_graph(4, 4),
    "7x7": nx.grid_2d_graph(7, 7),
    "10x10": nx.grid_2d_graph(10, 10),
    "triangular": nx.triangular_lattice_graph(5, 12),
    "K12": nx.complete_graph(12),
}
REORDERED, DEFAULT, QISKIT = "tmp, reorder_terms", "tmp", "Qiskit level 3"
MANAGERS = {
    REORDERED: partial(generate_tmp_pass_manager, 2, reorder_terms=True),
    DEFAULT: partial(generate_tmp_pass_manager, 2),
    QISKIT: partial(generate_preset_pass_manager, 3),
}
TIME = 0.3
SIMULATED, SIMULATED_DEVICE = nx.grid_2d_graph(3, 4), "grid2x6"
FORMULAS = list(product((1, 2), (2, 4, 8)))  # Order and steps.
FORM_GRAPH = "reg3-20"
BASES = {"cz": ["cz", "rz", "sx", "x"], "ecr": ["ecr", "rz", "sx", "x"], "u3, cx": ["u3", "cx"]}


def heisenberg(lattice: nx.Graph) -> SparsePauliOp:
    """XX + YY + ZZ, bond by bond."""
    bonds = nx.convert_node_labels_to_integers(lattice).edges
    paulis = [(2 * axis, bond, 1.0) for bond in bonds for axis in "XYZ"]
    return SparsePauliOp.from_sparse_list(paulis, len(lattice))


def evolved(lattice: nx.Graph, order: int, steps: int) -> QuantumCircuit:
    """A product formula for the Heisenberg model."""
    gate = PauliEvolutionGate(heisenberg(lattice), TIME, synthesis=SuzukiTrotter(order, steps))
    circuit = QuantumCircuit(len(lattice))
    circuit.append(gate, circuit.qubits)
    return circuit


def on_heavy_hex(router: str, circuit: QuantumCircuit) -> Row:
    """Transpile for the 156-qubit map, with a CZ basis and boxes."""
    manager = MANAGERS[router](target=target_on(device("heavyhex156")), seed_transpiler=1)
    return peers.figures(manager, circuit)


def trotter_error(router: str, order: int, steps: int) -> Row:
    """Route a small Heisenberg model."""
    manager = MANAGERS[router](**peers.settings_for(device(SIMULATED_DEVICE)))
    circuit = evolved(SIMULATED, order, steps)
    return distance_from_exact(manager, circuit, heisenberg(SIMULATED), TIME)


def distance_from_exact(
    manager: PassManager, circuit: QuantumCircuit, model: SparsePauliOp, time: float
) -> Row:
    """A routed formula's distance from the exact evolution, on a random state."""
    routed, figures = transpile_and_count(manager, circuit)
    start = np.random.default_rng(1).normal(size=(2**model.num_qubits, 2)) @ [1, 1j]
    start /= np.linalg.norm(start)
    exact = expm_multiply(-1j * time * model.to_matrix(sparse=True), start)
    found = Statevector(_placed(start, figures.initial_layout)).evolve(routed).data
    error = np.linalg.norm(found - _placed(exact, figures.final_layout))
    return {"gates": figures.two_qubit_gates, "error": round(float(error), 5)}


def _placed(state: np.ndarray, layout: list[int]) -> np.ndarray:
    """Move each qubit ``k`` of a state to ``layout[k]``."""
    axes = [~k for k in range(len(layout))], [~qubit for qubit in layout]
    return np.moveaxis(state.reshape([2] * len(layout)), *axes).ravel()


def qaoa_forms() -> dict[str, QuantumCircuit]:
    """One QAOA layer: in ``rzz``, in a box, and already translated."""
    layer = cost_layer(graph(FORM_GRAPH))
    plain, boxed = from_plus(layer), from_plus(layer.copy_empty_like())
    with boxed.box():
        boxed.compose(layer, inplace=True)
    for circuit in plain, boxed:
        circuit.rx(0.7, circuit.qubits)
    translate = partial(transpile, plain, optimization_level=2, seed_transpiler=1)
    translated = {name: translate(basis_gates=basis) for name, basis in BASES.items()}
    return {"rzz": plain, "box": boxed, **translated}


if __name__ == "__main__":
    results = Results("trotter", __doc__)
    circuits = {f"Heisenberg {name}": evolved(it, 1, 2) for name, it in LATTICES.items()}
    circuits |= {f"QAOA in {name}": circuit for name, circuit in qaoa_forms().items()}
    for (case, circuit), router in product(circuits.items(), MANAGERS):
        results.measure(partial(on_heavy_hex, router, circuit), case=case, router=router)
    show_cases(results, list(MANAGERS))
    table = []
    for order, steps in FORMULAS:
        table.append([order, steps])
        for router in REORDERED, QISKIT:
            take = partial(trotter_error, router, order, steps)
            row = results.measure(take, order=order, steps=steps, simulated=router)
            table[-1] += [row["gates"], row["error"]]
    heading = ["order", "steps", "reordered: CZ", "error", "Qiskit: CZ", "error"]
    show("Distance from the exact state", heading, table)
