"""Many Trotter steps of fermions: their gates, their Trotter error, and a few under noise."""

import math
from functools import partial
from itertools import product

import networkx as nx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate, efficient_su2
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter

from . import peers, simulation
from .circuits import BACKEND
from .harness import Results, Row, show, show_cases
from .paulis import STORED
from .trotter import DEFAULT, MANAGERS, distance_from_exact, heisenberg, on_heavy_hex
from .workloads import GRAPH_SEED, device, fake_backend

STEP_TIME, REPULSION = 0.2, 4.0
FORMULAS = [(1, 4), (1, 5), (1, 8), (1, 16), (2, 4), (2, 8)]  # Order and steps, for a time of 1.


def hubbard(lattice: nx.Graph, in_blocks: bool = False) -> SparsePauliOp:
    """Site by site, with the spins interleaved or in two blocks, and without the constant."""
    sites, terms = nx.convert_node_labels_to_integers(lattice), []
    modes = np.arange(2 * len(sites)).reshape((2, -1) if in_blocks else (-1, 2))
    modes = modes.T if in_blocks else modes
    for site in sites:
        for other in (it for it in sites[site] if it > site):
            for first, last in zip(modes[site], modes[other]):
                string = "Z" * (last - first - 1)
                terms += [(it + string + it, range(first, last + 1), -0.5) for it in "XY"]
        terms += [("Z", [mode], -REPULSION / 4) for mode in modes[site]]
        terms.append(("ZZ", modes[site], REPULSION / 4))
    return SparsePauliOp.from_sparse_list(terms, modes.size)


def evolved(model: SparsePauliOp, steps: int, order: int = 1, time: float = 0.0) -> QuantumCircuit:
    """A product formula."""
    gate = PauliEvolutionGate(
        model, time or STEP_TIME * steps, synthesis=SuzukiTrotter(order, steps)
    )
    return QuantumCircuit(model.num_qubits).compose(gate)


def ansatz(layers: int) -> QuantumCircuit:
    """A full entangler on 10 qubits, with other angles in each layer."""
    circuit = efficient_su2(10, entanglement="full", reps=layers)
    angles = np.random.default_rng(GRAPH_SEED).uniform(-3, 3, circuit.num_parameters)
    return circuit.assign_parameters(angles)


LATTICES = {
    "chain of 60, 30 steps": (hubbard(nx.path_graph(60)), 30),
    "the same in blocks": (hubbard(nx.path_graph(60), in_blocks=True), 30),
    "ring of 20, 15 steps": (hubbard(nx.cycle_graph(20)), 15),
    "20x2, 10 steps": (hubbard(nx.grid_2d_graph(20, 2)), 10),
    "5x5, 10 steps": (hubbard(nx.grid_2d_graph(5, 5)), 10),
}
REPEATED = {
    "Hubbard 4x2": partial(evolved, hubbard(nx.grid_2d_graph(4, 2))),
    "Anderson": partial(evolved, STORED["heavyhex156-anderson-7bath"][1]),
    "H4": partial(evolved, STORED["heavyhex156-H4-jw"][1]),
    "Heisenberg 4x4": partial(evolved, heisenberg(nx.grid_2d_graph(4, 4))),
    "ansatz": ansatz,
}


def trotter_error(router: str, order: int, steps: int) -> Row:
    """Route a Hubbard model of 3x2 sites on a 2x6 grid."""
    model = hubbard(nx.grid_2d_graph(3, 2))
    manager = MANAGERS[router](**peers.settings_for(device("grid2x6")))
    return distance_from_exact(manager, evolved(model, steps, order, 1.0), model, 1.0)


def on_aer(router: str, steps: int) -> Row:
    """Run a chain of four sites from the Neel state, and hold the report against that."""
    circuit, target = QuantumCircuit(8), fake_backend(BACKEND).target
    circuit.x([0, 3, 4, 7])
    circuit.compose(evolved(hubbard(nx.path_graph(4)), steps), inplace=True)
    manager = MANAGERS[router](target=target, seed_transpiler=1)
    events = list(simulation.events_of(manager.run(circuit.measure_all(False)), target))
    fidelity, report = (
        simulation.on_aer([(0, 0)], events, target)[1],
        manager.property_set["tmp_report"],
    )
    row = {"gates": sum(len(it.qubits) == 2 for it in events), "fidelity": round(fidelity, 4)}
    if report is None:
        return row
    faults, duration = report.expected_faults, report.duration / simulation.duration_of(events)
    return row | {"faults": round(faults / -math.log(fidelity), 3), "duration": round(duration, 3)}


def main() -> None:
    """Measure what is missing, and print the tables."""
    results = Results("steps", __doc__)
    for (case, model), router in product(LATTICES.items(), MANAGERS):
        results.measure(partial(on_heavy_hex, router, evolved(*model)), case=case, router=router)
    show_cases(results, list(MANAGERS))

    table = []
    for (name, build), steps in product(REPEATED.items(), (2, 100)):
        row = results.measure(partial(on_heavy_hex, DEFAULT, build(steps)), kept=name, steps=steps)
        table.append([name, steps, row["gates"] / steps, row["depth"] / steps, row["seconds"]])
    show("With the order kept", ["case", "steps", "CZ a step", "depth a step", "seconds"], table)

    table = []
    for (order, steps), router in product(FORMULAS, MANAGERS):
        take = partial(trotter_error, router, order, steps)
        table.append(
            list(results.measure(take, order=order, steps=steps, simulated=router).values())
        )
    show("Distance from the exact state", ["order", "steps", "router", "CZ", "error"], table)

    heading = ["steps", "router", "CZ", "F", "expected_faults / -ln F", "duration / schedule's"]
    rows = (
        results.measure(partial(on_aer, router, steps), aer=steps, by=router)
        for steps, router in product((3, 10), MANAGERS)
    )
    show(
        f"On Aer, with the calibration of {BACKEND}",
        heading,
        ([*it.values(), "", ""][:6] for it in rows),
    )


if __name__ == "__main__":
    main()
