"""The price of waits, resets, bad or incomplete qubits and gates of a user's own, and its order."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Duration, Gate, Instruction, Measure, Parameter, Reset
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import InstructionProperties, Target

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.transpiler.device import read_device
from qiskit_tmp_routing.transpiler.price import Observable, Price, Pricing
from qiskit_tmp_routing.transpiler.qiskit_stages import QiskitStages
from tests.calibrations import calibrated, count_by_hand
from tests.circuits import qaoa
from tests.reference import complete, grid, line

SX, CZ, READOUT = 4.5e-4, 5e-3, 0.01  # Faults, from the usual figures of `calibrated`.
PER_SECOND = 1 / 600e-6 + 1 / 200e-6
MEASURE_2, RESET_2 = Instruction("measure_2", 1, 1, []), Instruction("reset_2", 1, 0, [])


def dynamic(edges, **figures):
    target = calibrated(edges, **figures)
    for operation, *stated in (Reset(), 2e-6, None), (RESET_2, 1e-6, 0.03), (MEASURE_2, 5e-7, 0.02):
        on = {(q,): InstructionProperties(*stated) for q in range(target.num_qubits)}
        target.add_instruction(operation, on)
    return target


def pricing(target, objective="balanced"):
    return Pricing(read_device(target), QiskitStages.on(target, 0, 1), objective)


def priced(circuit, target, terms=None):
    """The price of a circuit just as it stands."""
    dag, observable = circuit_to_dag(circuit), Observable(terms or {}, range(circuit.num_qubits))
    return pricing(target).price_finished(dag, dag, observable)


def run(circuit, target, level=1, **options):
    manager = generate_tmp_pass_manager(level, target=target, effort=0, seed=1, **options)
    return manager.run(circuit), manager.property_set["tmp_report"]


def used(routed):
    return {routed.find_bit(q).index for it in routed if it.name != "barrier" for q in it.qubits}


@pytest.mark.parametrize(
    ("length", "seconds"),
    [
        (lambda _: (3000, 0, "dt"), 3e-6),
        (lambda _: (3e-6, 0, "s"), 3e-6),
        (lambda _: (0.003, 0, "ms"), 3e-6),
        (lambda _: (3, 0, "us"), 3e-6),
        (lambda _: (3000, 0, "ns"), 3e-6),
        (lambda _: (3e6, 0, "ps"), 3e-6),
        (lambda _: (expr.sub(expr.mul(Duration.us(2), 2), Duration.dt(1000)), 0), 3e-6),
        (lambda it: (expr.add(expr.div(it.add_stretch("s"), 2), Duration.us(3)), 0), 3e-6),
        (lambda it: (expr.sub(it.add_stretch("s"), Duration.us(3)), 0), 0),
        (lambda _: (Parameter("t"), 0, "us"), 0),
    ],
)
def test_a_delay_takes_its_time_and_harms_only_a_qubit_in_use(length, seconds):
    for order, waits in ("xdm", seconds), ("dxm", 0), ("xmd", 0):
        circuit = QuantumCircuit(1, 1)
        arguments = {"x": ("sx", 0), "d": ("delay", *length(circuit)), "m": ("measure", 0, 0)}
        for name, *rest in map(arguments.get, order):
            getattr(circuit, name)(*rest)
        price = priced(circuit, calibrated(line(2)))
        assert price.seconds == pytest.approx(32e-9 + seconds + 1.2e-6)
        assert price.faults == pytest.approx(SX + READOUT + waits * PER_SECOND)


@pytest.mark.parametrize(
    ("operation", "seconds", "faults"),
    [
        (Reset(), 2e-6, READOUT),
        (RESET_2, 1e-6, 0.03),
        (MEASURE_2, 5e-7, 0.02),
        (Measure(), 3e-6, READOUT),
    ],
)
def test_resets_and_readings_take_time_while_others_wait(operation, seconds, faults):
    circuit = QuantumCircuit(2, 1)
    circuit.cz(0, 1)
    circuit.append(operation, [1], range(operation.num_clbits))
    circuit.cz(0, 1)
    price = priced(circuit, dynamic(line(3), readout_time={1: 3e-6}))
    is_read = not operation.num_clbits  # Both qubits, unless the circuit measures any itself.
    last = 2 * READOUT + 1.8e-6 * PER_SECOND
    assert price.seconds == pytest.approx(160e-9 + seconds + 3e-6 * is_read)
    assert price.faults == pytest.approx(2 * CZ + faults + seconds * PER_SECOND + last * is_read)


def test_waiting_next_to_a_reset_does_no_harm():
    circuit = QuantumCircuit(1)
    circuit.sx(0)
    circuit.delay(5, 0, "us")
    circuit.reset(0)
    circuit.delay(5, 0, "us")
    circuit.sx(0)
    assert priced(circuit, dynamic(line(2))).faults == pytest.approx(2 * SX + 2 * READOUT)


def test_a_branch_waits_for_its_measurement():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.sx(1)
    assert priced(circuit, calibrated(line(2))).seconds == pytest.approx(1.2e-6 + 32e-9)


@pytest.mark.parametrize("between", [("delay", 100, None, "us"), ("reset", 2), ("measure", 4, 0)])
def test_the_reported_duration_is_qiskits(between):
    circuit, target = QuantumCircuit(5, 1).compose(synth_qft_full(5)), dynamic(line(5))
    getattr(circuit, between[0])(*between[1:])
    circuit.compose(synth_qft_full(4), range(4), inplace=True)
    circuit.measure_all()
    routed, report = run(circuit, target)
    assert report.duration == pytest.approx(routed.estimate_duration(target), rel=0.02)


@pytest.mark.parametrize(
    "figures",
    [
        {"t2": {0: 0.9e-6}},
        {"t1": {0: 20e-9}},
        {"t2": dict.fromkeys([1, 2, 3], 0.5e-6)},
        {"gate_time": {(1, 2): 40e-6}},
        {"sx_time": {1: 20e-6}},
        {"readout_time": {1: 600e-6}},
    ],
    ids=str,
)
def test_a_very_bad_time_is_believed(figures):
    circuit, target = QuantumCircuit(3), calibrated(line(5), **figures)
    circuit.cz(0, 1)
    circuit.sx(1)
    circuit.cz(1, 2)
    circuit.measure_all()
    price = priced(circuit, target)
    assert (price.faults, price.seconds) == pytest.approx(count_by_hand(circuit, target))
    assert not read_device(target).calibration.notes


@pytest.mark.parametrize(
    ("figure", "value"),
    [("t1", 150.0), ("t2", 0.1), ("t2", 1e-10), ("gate_time", 0.08), ("readout_time", 1200)],
)
def test_a_time_in_the_wrong_unit_is_not(figure, value):
    target = calibrated(line(5), **{figure: {1: value, (1, 2): value}})
    assert read_device(target).noise == read_device(calibrated(line(5))).noise
    assert "typical" in read_device(target).calibration.notes[0]


@pytest.mark.parametrize(
    "figures",
    [
        {"t2": {1: 0.9e-6, 6: 2e-9}},
        {"sx_time": {1: 20e-6, 6: 20e-6}},
        {"readout_time": {1: 600e-6, 6: 600e-6}},
        {"gate_time": dict.fromkeys([(1, 2), (5, 6)], 40e-6)},
    ],
    ids=str,
)
def test_a_very_bad_part_is_avoided(figures):
    circuit = qaoa(4, complete(4)).measure_all(inplace=False)
    assert used(run(circuit, calibrated(line(8), **figures), level=2)[0]) == {2, 3, 4, 5}


@pytest.mark.parametrize("error", [{}, dict.fromkeys(["gate_error", "sx_error", "readout_error"])])
@pytest.mark.parametrize("names", [("sx", "x"), ("sx",), ("rz",), ("measure",)])
def test_a_qubit_that_lacks_what_is_needed_is_avoided(names, error):
    target = calibrated(grid(3, 3), without={(it, q) for it in names for q in (1, 3)}, **error)
    for circuit, level in (synth_qft_full(4), 1), (qaoa(4, complete(4)), 0):
        routed, report = run(circuit.measure_all(inplace=False), target, level)
        assert used(routed).isdisjoint({1, 3})
        assert (report.duration is None) == bool(error)


@pytest.mark.parametrize(
    ("basis", "redundant", "needed"),
    [
        ("rz sx x id reset measure", "x id reset", "sx"),
        ("rz sx rx u", "sx u", "rz u"),
        ("h s t x z id", "x z id", "t"),
    ],
)
def test_a_qubit_that_lacks_only_what_is_redundant_is_alive(basis, redundant, needed):
    target, standard = Target(num_qubits=3), get_standard_gate_name_mapping()
    target.add_instruction(standard["cx"], dict.fromkeys([(0, 1), (1, 2)]))
    for special in MEASURE_2, Gate("own", 1, []):
        target.add_instruction(special, {(0,): None})
    for name in basis.split():
        able = (q for q, lacks in enumerate(["", redundant, needed]) if name not in lacks.split())
        target.add_instruction(standard[name], {(q,): None for q in able})
    assert read_device(target).dead_nodes == {2}


def test_a_qubit_without_x_is_used():
    target = calibrated(line(4), without={("x", 1)})
    routed, report = run(qaoa(4, complete(4)), target)
    assert used(routed) == {0, 1, 2, 3} and "dead" not in str(report.notes)


def own_gate(name, width):
    body = QuantumCircuit(width, name=name)
    for _ in range(4):
        body.ry(0.3, 0)
        if width == 2:
            body.cx(0, 1)
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1)
    circuit.append(body.to_gate(), range(1, 1 + width))
    circuit.rzz(0.2, 0, 1)
    return circuit


@pytest.mark.parametrize(
    ("name", "width"),
    [(it, 2) for it in ("cx", "swap", "rzz", "rz", "measure", "barrier", "foo_loop", "if_else")]
    + [(it, 1) for it in ("h", "s", "p", "cz", "barrier", "measure", "reset", "measure_2")],
)
def test_a_users_gate_costs_the_same_under_any_name(name, width):
    target, terms = calibrated(line(3)), {(0, 1): 1, (1, 2): 1}
    price = priced(own_gate(name, width), target, terms)
    assert price == priced(own_gate("mine", width), target, terms)
    assert price.gates == 3 + 4 * (width == 2)


@pytest.mark.parametrize("name", ["cz", "ms", "fixed"])
def test_a_gate_with_the_name_of_one_of_the_targets_is_that_one(name):
    target = calibrated(line(3), [Gate(name, 2, [0.5] * (name == "fixed"))], gate_error=0.1)
    circuit = QuantumCircuit(3, 1)
    circuit.append(own_gate(name, 2).data[1].operation, [0, 1])
    circuit.measure(2, 0)
    price = priced(circuit, target)
    assert (price.gates, price.faults) == (1, pytest.approx(0.125 + READOUT))


@pytest.mark.parametrize(
    ("objective", "order"),
    [("fidelity", "fbe"), ("balanced", "bfe"), ("expectation", "ebf")],
)
def test_each_objective_ranks_by_its_own_figure(objective, order):
    prices = {"f": Price(1, 1, 1.0, 0.9), "b": Price(1, 1, 1.5, 0.4), "e": Price(1, 1, 4.0, 0.3)}
    rank = pricing(calibrated(line(2)), objective).rank
    assert "".join(sorted(prices, key=lambda it: rank(prices[it]))) == order
