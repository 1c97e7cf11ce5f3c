"""Time and memory against qubits and against QAOA depth, each in a process of its own."""

from functools import partial

from qiskit_tmp_routing.cli.circuits import qaoa_circuit

from . import peers
from .harness import Results, Row, compile_kernels, in_new_process, show
from .workloads import device, graph

CASES = {("grid10x12", 100, reps): list(peers.MANAGERS) for reps in (1, 10, 100)}
# Qiskit's layout stage, which the plugin cannot skip, takes most of a minute for each layer here.
CASES["grid32x32", 1000, 1] = ["qiskit", "own manager"]
CASES["grid32x32", 1000, 10] = ["own manager"]


def route(router: str, device_name: str, qubits: int, reps: int) -> Row:
    """Transpile QAOA on a 3-regular graph at level 2."""
    circuit = qaoa_circuit(qubits, graph(f"reg3-{qubits}"), reps)
    manager = peers.MANAGERS[router](2, **peers.settings_for(device(device_name)))
    if router == "qiskit":
        return peers.figures(manager, circuit)
    compile_kernels()
    row = peers.figures(manager, circuit)
    report = manager.property_set["tmp_report"]
    return row | {"routing": round(report.seconds, 2)}


if __name__ == "__main__":
    results = Results("growth", __doc__)
    for case, routers in CASES.items():
        for router in routers:
            take = partial(in_new_process, route, router, *case)
            results.measure(take, qubits=case[1], reps=case[2], router=router)
    heading = ["qubits", "reps", "router", "gates", "depth", "seconds", "routing", "megabytes"]
    show("Growth", heading, ([row.get(key, "") for key in heading] for row in results.rows))
