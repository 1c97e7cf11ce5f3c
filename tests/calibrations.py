"""Targets with a full calibration, and a plain count of a circuit's faults on one."""

from qiskit.circuit import ClassicalRegister, Delay, Measure, Parameter
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties, PassManager, Target
from qiskit.transpiler.passes import ALAPScheduleAnalysis

USUAL = {
    "gate_error": 4e-3,
    "gate_time": 80e-9,
    "sx_error": 3e-4,
    "sx_time": 32e-9,
    "readout_error": 0.01,
    "readout_time": 1.2e-6,
    "t1": 150e-6,
    "t2": 100e-6,
}


def calibrated(edges, gates=None, without=(), **figures):
    """Each figure of ``USUAL`` may be given for all parts, or as a dictionary for some.

    ``without`` holds the one-qubit instructions to leave out, each as a name and a qubit.
    """

    def figure(name, part):
        given = figures.get(name, {})
        return given.get(part, USUAL[name]) if isinstance(given, dict) else given

    def properties(kind, part):
        stated = InstructionProperties(error=figure(f"{kind}_error", part))
        stated.duration = figure(f"{kind}_time", part)
        return stated

    qubits = range(1 + max(map(max, edges)))
    times = [QubitProperties(t1=figure("t1", q), t2=figure("t2", q)) for q in qubits]
    target = Target(num_qubits=len(qubits), qubit_properties=times, dt=1e-9)
    free = {(q,): InstructionProperties(0.0, 0.0) for q in qubits}
    turning = {on: it for on, it in free.items() if ("rz", *on) not in without}
    target.add_instruction(RZGate(Parameter("angle")), turning)
    target.add_instruction(Delay(Parameter("time")), dict.fromkeys(free))
    for operation, kind in (SXGate(), "sx"), (XGate(), "sx"), (Measure(), "readout"):
        able = (q for q in qubits if (operation.name, q) not in without)
        target.add_instruction(operation, {(q,): properties(kind, q) for q in able})
    for gate in gates or [CZGate()]:
        target.add_instruction(gate, {tuple(it): properties("gate", tuple(it)) for it in edges})
    return target


def count_by_hand(routed, target, read_out=()):
    """The faults and seconds of a circuit, with some qubits measured, on Qiskit's own schedule."""
    circuit = routed.copy()
    if read_out:
        circuit.add_register(bits := ClassicalRegister(len(read_out)))
        circuit.measure(read_out, bits)
    scheduler = PassManager([ALAPScheduleAnalysis(target=target)])
    scheduler.run(circuit)
    faults, spans = 0.0, {}
    for node, start in scheduler.property_set["node_start_time"].items():
        qubits = tuple(circuit.find_bit(q).index for q in node.qargs)
        if node.name in ("barrier", "rz"):
            continue
        stated, start = target[node.name][qubits], start * target.dt
        faults += stated.error * (1 if node.name == "measure" else {1: 1.5, 2: 1.25}[len(qubits)])
        for qubit in qubits:
            spans.setdefault(qubit, []).append((start, start + stated.duration))
    for qubit, busy in spans.items():
        idle = max(busy)[1] - min(busy)[0] - sum(end - start for start, end in busy)
        t1, t2 = target.qubit_properties[qubit].t1, target.qubit_properties[qubit].t2
        faults += idle / (4 * t1) + idle / (2 * min(t2, 2 * t1))
    return faults, max(max(busy)[1] for busy in spans.values())
