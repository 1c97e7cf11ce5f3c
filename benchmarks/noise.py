"""What noise leaves of an energy and of a magnetisation, and how well the report foresees it."""

import math
from functools import cache, partial

import numpy as np
from matplotlib.figure import Figure
from qiskit import QuantumCircuit

from qiskit_tmp_routing import Report, generate_tmp_pass_manager
from qiskit_tmp_routing.cli.circuits import qaoa_circuit

from . import peers, simulation
from .experiments import Experiment, IsingStep, MaxCut, square_lattice
from .harness import Results, Row, mean_ratio, show
from .workloads import fake_backend, graph

BACKEND, SHOTS = "FakeBoston", 40_000
CASES = {
    "reg3-20": "3-regular\n20 qubits",
    "reg3-60": "3-regular\n60 qubits",
    "ba-40": "scale-free\n40 qubits",
    "er30-30": "30% of pairs\n30 qubits",
    "complete-24": "all pairs\n24 qubits",
    "ising-6x6": "Ising step\n6x6 lattice",
}
OBJECTIVES = ["balanced", "expectation", "fidelity", "swaps"]
QISKIT, LINE = "Qiskit", "line strategy"
ROUTERS = [*OBJECTIVES, QISKIT, LINE]
DRAWN = {
    "balanced": ("qiskit-tmp-routing, default", "#0b6fb8"),
    QISKIT: ("Qiskit, level 3 layout and routing", "#8c8c8c"),
    LINE: ("Qiskit's line swap strategy", "#e69f00"),
}
# The backend, the case and its QAOA layers.
ON_AER = [
    (BACKEND, "reg3-8", 1),
    (BACKEND, "reg3-8", 2),
    (BACKEND, "er50-8", 1),
    (BACKEND, "complete-7", 1),
    (BACKEND, "ising-2x4", 1),
    ("FakeSherbrooke", "reg3-8", 1),
]
# Fixed angles that suit two layers on 3-regular graphs.
TWO_LAYERS = {"gamma[0]": -0.488, "gamma[1]": -0.898, "beta[0]": 1.110, "beta[1]": 0.586}


@cache
def experiment_of(case: str) -> Experiment:
    """``ising-RxC``, or MaxCut on a graph."""
    if case.startswith("ising"):
        return IsingStep(square_lattice(*map(int, case.removeprefix("ising-").split("x"))))
    return MaxCut(graph(case))


def estimates(report: Report) -> Row:
    """What the pass expects."""
    return {
        "reported_faults": round(report.expected_faults, 4),
        "reported_loss": round(report.estimated_loss, 4),
        "reported_microseconds": round(report.duration * 1e6, 3),
    }


def counted(routed: QuantumCircuit, events: list[simulation.Event], backend: str) -> Row:
    """What can be read off a scheduled circuit."""
    return {
        "gates": sum(len(event.qubits) == 2 for event in events),
        "depth": routed.depth(lambda instruction: len(instruction.qubits) == 2),
        "dead": sum(event.error >= 1 for event in events),
        "faults": round(simulation.expected_faults(events, fake_backend(backend).target), 4),
        "microseconds": round(simulation.duration_of(events) * 1e6, 3),
    }


def full_width(case: str, router: str) -> Row:
    """Route with unbound angles, and optimise at level 1, which keeps the other gates Clifford."""
    experiment, target = experiment_of(case), fake_backend(BACKEND).target
    circuit, row = experiment.circuit(), {}
    if router in OBJECTIVES:
        manager = generate_tmp_pass_manager(1, target=target, objective=router, effort=2, seed=1)
        routed = manager.run(circuit)
        row = estimates(manager.property_set["tmp_report"])
    elif router == LINE:
        on_line = peers.FuseSwaps()(experiment.circuit(*peers.line_steps(experiment.edges)))
        routed = peers.clifford_level_3(target).run(on_line)
    else:
        routed = peers.clifford_level_3(target).run(circuit)
        plain = peers.MANAGERS["qiskit"](3, target=target, seed_transpiler=1)
        bound = plain.run(circuit.assign_parameters(experiment.angles))
        row = {"gates_at_level_3": bound.count_ops()["cz"]}
    events = list(simulation.events_of(routed, target))
    left, error = simulation.at_full_width(experiment, events, target, SHOTS)
    return (
        counted(routed, events, BACKEND) | {"left": round(left, 4), "error": round(error, 4)} | row
    )


def on_aer(backend: str, case: str, layers: int) -> Row:
    """Route with bound angles and the defaults of level 2."""
    experiment, target = experiment_of(case), fake_backend(backend).target
    circuit = experiment.circuit().assign_parameters(experiment.angles)
    if layers == 2:
        circuit = qaoa_circuit(experiment.size, experiment.edges, 2).assign_parameters(TWO_LAYERS)
    manager = generate_tmp_pass_manager(2, target=target, seed_transpiler=1)
    routed = manager.run(circuit)
    events = list(simulation.events_of(routed, target))
    left, fidelity = simulation.on_aer(experiment.observed, events, target)
    row = counted(routed, events, backend) | estimates(manager.property_set["tmp_report"])
    return row | {"left": round(left, 5), "fidelity": round(fidelity, 5)}


def measure(results: Results) -> None:
    """Take every measurement that the data lacks."""
    for case in CASES:
        for router in ROUTERS:
            results.measure(partial(full_width, case, router), case=case, router=router)
    for backend, case, layers in ON_AER:
        take = partial(on_aer, backend, case, layers)
        results.measure(take, aer=case, layers=layers, backend=backend)


def report(results: Results) -> None:
    """Print the tables."""
    rows = {
        router: [row | {"loss": -math.log(row["left"])} for row in results.where(router=router)]
        for router in ROUTERS
    }
    cell = "{left:.3f} / {gates} / {faults:.2f}"
    table = (
        [case, *(cell.format(**results.where(case=case, router=it)[0]) for it in ROUTERS)]
        for case in CASES
    )
    show(f"Share left / CZ / faults on {BACKEND}", ["case", *ROUTERS], table)
    figures = ["loss", "faults", "gates", "microseconds"]
    means = ([it, *(mean_ratio(rows[it], rows[QISKIT], key) for key in figures)] for it in ROUTERS)
    show("Geometric means over Qiskit's", ["router", *figures], means)

    heading = ["faults", "loss", "duration"]
    ours = [row for objective in OBJECTIVES for row in rows[objective]]
    ratios = (
        (case, np.array([_ratios(it) for it in ours if it["case"] == case])) for case in CASES
    )
    table = ([case, *(f"{min(it):.2f} to {max(it):.2f}" for it in all_.T)] for case, all_ in ratios)
    show("The report over the simulation at full width", ["case", *heading], table)
    table = (
        [it["backend"], it["aer"], it["layers"], *_ratios(it), _over_infidelity(it)]
        for it in results.rows
        if "aer" in it
    )
    show("The report over Aer", ["backend", "case", "layers", *heading, "faults / -ln F"], table)


def _ratios(row: Row) -> tuple[float, float, float]:
    return (
        row["reported_faults"] / row["faults"],
        row["reported_loss"] / -math.log(row["left"]),
        row["reported_microseconds"] / row["microseconds"],
    )


def _over_infidelity(row: Row) -> float:
    return row["reported_faults"] / -math.log(row["fidelity"])


def draw(results: Results) -> None:
    """Draw what is left of each result, above the gates that it took."""
    figure = Figure(figsize=(9, 5.6), layout="constrained")
    above, below = figure.subplots(2, 1, sharex=True)
    for k, (router, (label, colour)) in enumerate(DRAWN.items()):
        rows = [results.where(case=case, router=router)[0] for case in CASES]
        places = np.arange(len(CASES)) + 0.28 * (k - 1)
        for axes, key, scale in (above, "left", 100), (below, "gates", 1):
            bars = axes.bar(
                places, [scale * it[key] for it in rows], 0.26, color=colour, label=label
            )
            texts = [f"{scale * it[key]:.0f}" + "*" * bool(it["dead"]) for it in rows]
            axes.bar_label(bars, texts, fontsize=9, padding=1)
    above.set_title(f"Per cent of the energy or magnetisation left on {BACKEND}", loc="left")
    above.set_ylim(0, 105)
    below.set_title("Two-qubit gates", loc="left")
    below.set_xticks(range(len(CASES)), CASES.values())
    below.margins(y=0.1)
    if any(row["dead"] for row in results.rows if row.get("router") in DRAWN):
        below.set_title("* some are on dead couplers", loc="right", fontsize=9)
    for axes in above, below:
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*above.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    results.save_plot(figure, "noise")


if __name__ == "__main__":
    stored = Results("noise", __doc__)
    measure(stored)
    report(stored)
    draw(stored)
