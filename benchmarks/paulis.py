"""Products of Pauli rotations, beside Qiskit and pytket; a few under noise, and a large one."""

import json
import math
from functools import partial
from importlib import import_module
from itertools import pairwise, product
from statistics import fmean
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, Statevector, partial_trace, state_fidelity
from qiskit.transpiler import Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.comparison import two_qubit_gates_and_depth

from . import peers, simulation
from .circuits import BACKEND, PYTKET, QISKIT, by_pytket
from .harness import (
    FOLDER,
    Results,
    Row,
    capped,
    compile_kernels,
    in_new_process,
    mean_ratio,
    show,
    show_cases,
    summarise,
    timed,
)
from .workloads import GRAPH_SEED, device, fake_backend

OURS = {f"effort {effort}": effort for effort in (1, 2, 3)}
PLUGIN, MCTS, RUSTIQ = "transpile", "mcts", "rustiq"
ROUTERS = [*OURS, PLUGIN, QISKIT, MCTS, RUSTIQ, PYTKET]
SIMULATED = ["effort 2", QISKIT, MCTS]
PEER_SECONDS = 60
TIME = 0.3
LARGE_TERMS, LARGE_QUBITS = 10_000, 30


def alphabetical(operator: SparsePauliOp) -> SparsePauliOp:
    """The same terms, in the order of Qiskit's labels."""
    return operator[np.argsort(operator.paulis.to_labels())]


def bravyi_kitaev(operator: SparsePauliOp) -> SparsePauliOp:
    """Recode Jordan-Wigner terms: each qubit takes the parity of its part of the Fenwick tree."""
    tree = QuantumCircuit(operator.num_qubits)
    for child in range(tree.num_qubits):
        if (parent := child | (child + 1)) < tree.num_qubits:
            tree.cx(child, parent)
    return SparsePauliOp(operator.paulis.evolve(tree, frame="s"), operator.coeffs)


def double_excitations(terms: int, qubits: int) -> SparsePauliOp:
    """Six Jordan-Wigner strings for each random set of four modes."""
    rng, found = np.random.default_rng(GRAPH_SEED), []
    while len(found) < terms:
        a, b, c, d = sorted(rng.choice(qubits, 4, replace=False).tolist())
        between = [*range(a + 1, b), *range(c + 1, d)]
        for ends in "XXXX", "XXYY", "YYXX", "YYYY", "XYYX", "YXXY":
            found.append((ends + "Z" * len(between), [a, b, c, d, *between], 0.01 * rng.normal()))
    return SparsePauliOp.from_sparse_list(found[:terms], qubits)


def on_first(qubits: int, operator: SparsePauliOp) -> SparsePauliOp:
    """The terms that act on the first qubits alone."""
    kept = [term for term in operator.to_sparse_list() if max(term[1]) < qubits]
    return SparsePauliOp.from_sparse_list(kept, qubits)


# The device, and the terms in their order.
STORED: dict[str, tuple[str, SparsePauliOp]] = {
    it["name"]: (it["device"], SparsePauliOp.from_sparse_list(it["terms"], it["qubits"]))
    for it in json.loads((FOLDER / "cases/paulis.json").read_text())["cases"]
}
VARIANTS = {
    f"{name}, {label}": (STORED[name][0], change(STORED[name][1]))
    for name, label, change in (
        ("heavyhex156-LiH-jw", "alphabetical", alphabetical),
        ("heavyhex156-uccsd-H2O", "alphabetical", alphabetical),
        ("heavyhex156-LiH-jw", "Bravyi-Kitaev", bravyi_kitaev),
        ("heavyhex156-hubbard-4x4", "Bravyi-Kitaev", bravyi_kitaev),
    )
}
CASES = STORED | VARIANTS
# The cases and their routers. Effort 3 is left out of the variants to save time.
GROUPS = {
    "stored cases": (STORED, ROUTERS),
    "variants": (VARIANTS, [it for it in ROUTERS if it != "effort 3"]),
}
# The terms, and the occupied modes: Hartree-Fock with spins in blocks, Neel with spins interleaved.
ON_AER = {
    "H4": (STORED["heavyhex156-H4-jw"][1], [0, 1, 4, 5]),
    "UCCSD of H4": (STORED["grid10x12-uccsd-H4"][1], [0, 1, 4, 5]),
    "Hubbard chain 4": (on_first(8, STORED["heavyhex156-hubbard-chain8"][1]), [0, 3, 4, 7]),
}


def step(operator: SparsePauliOp) -> QuantumCircuit:
    """One first-order Trotter step."""
    return QuantumCircuit(operator.num_qubits).compose(PauliEvolutionGate(operator, TIME))


def transpiled(circuit: QuantumCircuit, router: str, **settings: Any) -> QuantumCircuit:
    """Ours runs at level 2, and Qiskit's syntheses at level 3. All keep the order of the terms."""
    if router in OURS:
        return generate_tmp_pass_manager(2, effort=OURS[router], **settings).run(circuit)
    if router == PLUGIN:
        return transpile(circuit, routing_method="tmp", optimization_level=2, **settings)
    if router != QISKIT:  # Keeping the global phase would cost them half as many gates again.
        options = {"preserve_order": True, "upto_phase": True}
        settings["hls_config"] = HLSConfig(PauliEvolution=[(router, options)])
    return transpile(circuit, optimization_level=3, **settings)


def figures(name: str, operator: SparsePauliOp, router: str) -> Row:
    """Transpile one step for a device without error rates."""
    coupling, circuit = device(name), step(operator)
    if router == PYTKET:
        import_module("pytket.qasm")  # Before the clock starts.
        basis = ["cx", "h", "s", "sdg", "rx", "ry", "rz"]  # The pass takes neither u3 nor sx.
        return peers.finished(partial(by_pytket, coupling, circuit, "GreedyPauliSimp", basis))
    routed, seconds = timed(partial(transpiled, circuit, router, **peers.settings_for(coupling)))
    gates, depth = two_qubit_gates_and_depth(routed)
    sx = routed.count_ops().get("sx", 0)
    return {"gates": gates, "depth": depth, "sx": sx, "seconds": seconds}


def counted(case: str, router: str) -> Row:
    """The figures of a case, by its name."""
    return figures(*CASES[case], router)


def large(terms: int) -> Row:
    """Transpile many double excitations, with the kernels compiled."""
    compile_kernels()
    return figures("heavyhex156", double_excitations(terms, LARGE_QUBITS), "effort 2")


def on_aer(operator: SparsePauliOp, occupied: list[int], target: Target, router: str) -> Row:
    """The fidelity before the readout, and the mean errors of Z and neighbouring ZZ as read.

    Both are taken against the circuit as written, so a wrong routing would show.
    """
    size = operator.num_qubits
    whole = QuantumCircuit(size)
    whole.x(occupied)
    whole.compose(step(operator), inplace=True)
    routed = transpiled(whole.measure_all(inplace=False), router, target=target, seed_transpiler=1)
    events = list(simulation.events_of(routed, target))
    wide, _, read = simulation.final_states(events, target)
    wires, flips = zip(*(read[qubit] for qubit in range(size)))
    state = partial_trace(wide, [wire for wire in range(wide.num_qubits) if wire not in wires])
    places = [sorted(wires).index(wire) for wire in wires]
    # The matrix of an evolution gate is the exact evolution, and only its definition is the step.
    ideal = Statevector(QuantumCircuit(size).compose(whole.decompose(), places))

    def error(*qubits: int) -> float:
        term = [("Z" * len(qubits), [places[qubit] for qubit in qubits], 1)]
        observable = SparsePauliOp.from_sparse_list(term, size)
        left = math.prod(1 - 2 * flips[qubit] for qubit in qubits)
        return abs(left * state.expectation_value(observable) - ideal.expectation_value(observable))

    return {
        "gates": sum(len(it.qubits) == 2 for it in events),
        "qubits": wide.num_qubits,
        "fidelity": round(state_fidelity(state, ideal, validate=False), 4),
        "Z": round(fmean(map(error, range(size))), 4),
        "ZZ": round(fmean(error(*pair) for pair in pairwise(range(size))), 4),
    }


def main() -> None:
    """Measure what is missing, and print the tables."""
    results = Results("paulis", __doc__)
    for group, (cases, routers) in GROUPS.items():
        for case, router in product(cases, routers):
            take = partial(counted, case, router)
            if router == PYTKET:
                take = partial(capped, counted, case, router, seconds=PEER_SECONDS)
            results.measure(take, case=case, router=router, group=group)
        summarise(results, routers, QISKIT, group=group)
        theirs, table = results.where(router=QISKIT), []
        for router in routers:
            if rows := [row for row in results.where(router=router, group=group) if "sx" in row]:
                table.append([router, mean_ratio(rows, theirs, "sx")])
        show(f"Geometric means; {group}; sx over {QISKIT}", ["router", "sx"], table)
        show_cases(results, routers, group=group)
    target, table = fake_backend(BACKEND).target, []
    for case, router in product(ON_AER, SIMULATED):
        row = results.measure(partial(on_aer, *ON_AER[case], target, router), aer=case, by=router)
        table.append(row.values())
    heading = ["case", "router", "CZ", "qubits used", "fidelity", "error of Z", "error of ZZ"]
    show(f"On Aer, with the calibration of {BACKEND}", heading, table)
    row = results.measure(partial(in_new_process, large, LARGE_TERMS), terms=LARGE_TERMS)
    heading = ["terms", "gates", "depth", "seconds", "megabytes"]
    show(f"Double excitations on {LARGE_QUBITS} qubits", heading, [[row[key] for key in heading]])


if __name__ == "__main__":
    main()
