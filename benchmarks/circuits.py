"""Circuits whose gates do not commute, beside Qiskit and pytket; and a few of them under noise."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import efficient_su2, quantum_volume, real_amplitudes
from qiskit.synthesis import adder_qft_d00, adder_ripple_c04, multiplier_qft_r17, synth_qft_full
from qiskit.transpiler import CouplingMap, Target, generate_preset_pass_manager

from qiskit_tmp_routing import generate_tmp_pass_manager

from . import peers, simulation
from .fallback import heisenberg
from .harness import Results, Row, show, show_cases, summarise
from .workloads import device, fake_backend

OURS = {"effort 1": 1, "effort 2": 2}
QISKIT, PYTKET = "Qiskit level 3", "pytket"
BACKEND = "FakeBoston"


def toffoli_chain(qubits: int) -> QuantumCircuit:
    """Each Toffoli's target is a control of the next two."""
    circuit = QuantumCircuit(qubits)
    for k in range(qubits - 2):
        circuit.ccx(k, k + 1, k + 2)
    return circuit


def with_angles(ansatz: QuantumCircuit) -> QuantumCircuit:
    """Bind seeded random angles."""
    return ansatz.assign_parameters(np.random.default_rng(1).uniform(0, 6, ansatz.num_parameters))


# The device, and what makes the circuit.
CASES: dict[str, tuple[str, Callable[[], QuantumCircuit]]] = {
    "QFT 16, line": ("grid1x16", lambda: synth_qft_full(16)),
    "QFT 16": ("heavyhex156", lambda: synth_qft_full(16)),
    "ripple adder 14": ("heavyhex156", lambda: adder_ripple_c04(6)),
    "QFT adder 12": ("heavyhex156", lambda: adder_qft_d00(6, "fixed")),
    "multiplier 8": ("grid4x5", lambda: multiplier_qft_r17(2)),
    "Toffoli chain 16": ("heavyhex156", lambda: toffoli_chain(16)),
    "full ansatz 12": ("heavyhex156", lambda: with_angles(real_amplitudes(12, "full"))),
    "circular ansatz 16": (
        "heavyhex156",
        lambda: with_angles(efficient_su2(16, entanglement="circular")),
    ),
    "Heisenberg 12": ("grid4x5", lambda: heisenberg(12)),
    "quantum volume 12": ("grid4x5", lambda: quantum_volume(12, seed=1)),
}
ON_AER: dict[str, Callable[[], QuantumCircuit]] = {
    "QFT 7": lambda: synth_qft_full(7),
    "ripple adder 6": lambda: adder_ripple_c04(2),
    "full ansatz 6": lambda: with_angles(real_amplitudes(6, "full")),
}


def by_pytket(
    coupling: CouplingMap,
    circuit: QuantumCircuit,
    first: str = "FullPeepholeOptimise",
    basis: Sequence[str] = ("cx", "u3"),
) -> QuantumCircuit:
    """A pass on the circuit in a basis, then the default mapping. They need the `bench` extra."""
    from pytket import OpType, passes
    from pytket.architecture import Architecture
    from pytket.qasm import circuit_from_qasm_str

    plain = transpile(circuit, basis_gates=list(basis), optimization_level=0)
    theirs = circuit_from_qasm_str(qasm2.dumps(plain))
    architecture = Architecture(sorted({tuple(sorted(edge)) for edge in coupling}))
    getattr(passes, first)().apply(theirs)
    passes.DefaultMappingPass(architecture).apply(theirs)
    passes.DecomposeSwapsToCXs(architecture).apply(theirs)  # Bridges too.
    index, copy = {q: k for k, q in enumerate(theirs.qubits)}, QuantumCircuit(theirs.n_qubits)
    for command in theirs:
        qubits = [index[qubit] for qubit in command.qubits]
        if command.op.type == OpType.CX:
            copy.cx(*qubits)
        else:
            copy.unitary(command.op.get_unitary(), qubits[::-1])  # pytket is big-endian.
    return copy


def counted(case: str, router: str) -> Row:
    """Transpile for a device without error rates. Ours runs at level 2."""
    name, make = CASES[case]
    if router == PYTKET:
        return peers.finished(partial(by_pytket, device(name), make()))
    settings = peers.settings_for(device(name))
    if router == QISKIT:
        return peers.figures(generate_preset_pass_manager(3, **settings), make())
    return peers.figures(generate_tmp_pass_manager(2, effort=OURS[router], **settings), make())


def on_aer(circuit: QuantumCircuit, target: Target, router: str) -> Row:
    """Run a circuit on a random product state, and read all of its qubits."""
    whole = with_angles(efficient_su2(circuit.num_qubits, reps=0)).compose(circuit)
    whole.measure_all()
    if router == QISKIT:
        routed = transpile(whole, target=target, optimization_level=3, seed_transpiler=1)
    else:
        manager = generate_tmp_pass_manager(2, target=target, effort=OURS[router], seed=1)
        routed = manager.run(whole)
    events = list(simulation.events_of(routed, target))
    _, fidelity = simulation.on_aer([(0,)], events, target)
    return {"gates": sum(len(it.qubits) == 2 for it in events), "fidelity": round(fidelity, 4)}


if __name__ == "__main__":
    results, routers = Results("circuits", __doc__), [*OURS, QISKIT, PYTKET]
    for case in CASES:
        for router in routers:
            results.measure(partial(counted, case, router), case=case, router=router)
    summarise(results, routers, QISKIT)
    show_cases(results, routers)
    table, simulated = [], ["effort 2", QISKIT]
    for case, make in ON_AER.items():
        take = partial(on_aer, make(), fake_backend(BACKEND).target)
        rows = [results.measure(partial(take, it), aer=case, by=it) for it in simulated]
        table.append([case, *("{gates} / {fidelity:.3f}".format(**row) for row in rows)])
    show(f"CZ / fidelity on {BACKEND}", ["case", *simulated], table)
