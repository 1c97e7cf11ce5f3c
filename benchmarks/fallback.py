"""Circuits without a commuting block: swaps, dead gates and time beside Qiskit's default."""

from functools import partial
from itertools import product

from qiskit import QuantumCircuit
from qiskit.circuit.library import quantum_volume
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import synth_qft_full

from qiskit_tmp_routing.cli.comparison import transpile_and_count

from . import peers
from .harness import Results, Row, show
from .workloads import fake_backend, graph

REPEATS = 2


def heisenberg(qubits: int) -> QuantumCircuit:
    """Three Trotter steps of XX + YY + ZZ on a 3-regular graph."""
    circuit = QuantumCircuit(qubits)
    for a, b in 3 * graph(f"reg3-{qubits}"):
        for gate in circuit.rxx, circuit.ryy, circuit.rzz:
            gate(0.3, a, b)
    return circuit


CIRCUITS = {
    "QFT": synth_qft_full(50),
    "quantum volume": quantum_volume(40, seed=1),
    "Heisenberg": heisenberg(50),
    "random": random_circuit(50, 30, max_operands=2, seed=1),
}


def quickest(router: str, level: int, circuit: QuantumCircuit) -> Row:
    """The quickest of a few runs on ``FakeFez``."""
    backend = fake_backend("FakeFez")
    manager = peers.MANAGERS[router](level, backend, seed_transpiler=1)
    runs = [transpile_and_count(manager, circuit) for _ in range(REPEATS)]
    routed, figures = min(runs, key=lambda run: run[1].seconds)
    dead = sum(error >= 1 for error in peers.errors_of(routed, backend.target))
    return peers.row_of(figures) | {"dead": dead}


if __name__ == "__main__":
    results, table = Results("fallback", __doc__), []
    for (name, circuit), level in product(CIRCUITS.items(), range(4)):
        theirs, *ours = (
            results.measure(
                partial(quickest, router, level, circuit), case=name, level=level, router=router
            )
            for router in peers.MANAGERS
        )
        table.append([name, level, theirs["swaps"], theirs["dead"], theirs["seconds"]])
        for row in ours:
            table[-1] += [row["swaps"], row["dead"], row["seconds"] / theirs["seconds"]]
    heading = ["circuit", "level", "Qiskit: swaps", "dead", "seconds"]
    for router in list(peers.MANAGERS)[1:]:
        heading += [f"{router}: swaps", "dead", "time ratio"]
    show("Beside Qiskit's default", heading, table)
