"""Circuits that differ only in their angles: what each further one takes, beside Qiskit."""

from collections.abc import Callable
from functools import partial
from statistics import mean

import numpy as np
from qiskit import QuantumCircuit, generate_preset_pass_manager
from qiskit.circuit.library import efficient_su2, excitation_preserving, qaoa_ansatz, zz_feature_map
from qiskit.quantum_info import SparsePauliOp
from qiskit_ibm_runtime.fake_provider import FakeTorino

from qiskit_tmp_routing import generate_tmp_pass_manager

from .harness import Results, Row, show, timed
from .workloads import graph

FURTHER = 20
Maker = Callable[[np.random.Generator], QuantumCircuit]


def bound(ansatz: QuantumCircuit, rng: np.random.Generator) -> QuantumCircuit:
    """Give it random angles."""
    return ansatz.assign_parameters(rng.uniform(-3, 3, ansatz.num_parameters))


def kernel_entry(qubits: int, rng: np.random.Generator) -> QuantumCircuit:
    """The overlap of two data points."""
    features = zz_feature_map(qubits)
    return bound(features, rng).compose(bound(features, rng).inverse())


def qaoa(qubits: int, layers: int) -> QuantumCircuit:
    """MaxCut on a 3-regular graph."""
    terms = [("ZZ", edge, 1.0) for edge in graph(f"reg3-{qubits}")]
    return qaoa_ansatz(SparsePauliOp.from_sparse_list(terms, qubits), layers)


CASES: dict[str, Maker] = {
    "efficient_su2, circular, 10": partial(bound, efficient_su2(10, entanglement="circular")),
    "efficient_su2, full, 8": partial(bound, efficient_su2(8, entanglement="full")),
    "excitation_preserving, 5": partial(bound, excitation_preserving(5, reps=2)),
    "kernel entry, 6": partial(kernel_entry, 6),
    "QAOA, 12, two layers": partial(bound, qaoa(12, 2)),
    "QAOA, 40": partial(bound, qaoa(40, 1)),
}


def measure(make: Maker) -> Row:
    """The two take turns at level 2, each with one pass manager."""
    rng, device = np.random.default_rng(1), {"target": FakeTorino().target, "seed_transpiler": 1}
    managers = generate_tmp_pass_manager(2, **device), generate_preset_pass_manager(2, **device)
    circuits = [make(rng).measure_all(inplace=False) for _ in range(1 + FURTHER)]
    ours, theirs = zip(*([timed(partial(it.run, one))[1] for it in managers] for one in circuits))
    further, qiskit = (round(mean(it[1:]), 4) for it in (ours, theirs))
    return {"first": ours[0], "further": further, "qiskit": qiskit}


def main() -> None:
    """Measure what is missing, and print the table."""
    results = Results("batches", __doc__)
    rows = [results.measure(partial(measure, make), case=name) for name, make in CASES.items()]
    show(
        "Seconds",
        ["case", "first", "each further", "Qiskit", "ratio"],
        ([*it.values(), it["further"] / it["qiskit"]] for it in rows),
    )


if __name__ == "__main__":
    main()
