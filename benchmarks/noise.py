"""Estimated fidelity on real calibrations, and noisy simulations of QAOA energies."""

import math
from functools import cache, partial
from itertools import product

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator
from scipy.optimize import minimize

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.circuits import qaoa_circuit

from .harness import Results, Row, show, timed
from .peers import errors_of
from .workloads import fake_backend, graph

BACKENDS = ["FakeFez", "FakeSherbrooke", "FakeNighthawk"]
GRAPHS = ["reg3-8", "reg3-12", "reg3-20", "reg3-40", "reg3-100", "ba-50", "er30-30", "complete-16"]
ROUTERS = {
    "tmp": partial(generate_tmp_pass_manager, 2),
    "tmp, swaps": partial(generate_tmp_pass_manager, 2, synthesis="swaps"),
    "qiskit": partial(generate_preset_pass_manager, 3),
}
SIMULATED_ROUTERS = ROUTERS | {"tmp, state": partial(ROUTERS["tmp"], preserve="state")}
SIMULATED, SHOTS = ["reg3-8", "reg3-10", "er50-9", "complete-8"], 200_000
# Fixed angles that suit 3-regular graphs.
ANGLES = {"gamma[0]": -0.488, "gamma[1]": -0.898, "beta[0]": 1.110, "beta[1]": 0.586}


def maxcut(name: str) -> QuantumCircuit:
    """Measured QAOA of depth 2."""
    return qaoa_circuit(int(name.split("-")[1]), graph(name), 2).assign_parameters(ANGLES)


@cache
def tuned(name: str) -> QuantumCircuit:
    """The same with angles that were optimised without noise."""
    size, edges = int(name.split("-")[1]), graph(name)
    circuit = qaoa_circuit(size, edges, 2)
    bare = circuit.remove_final_measurements(False)
    cost = SparsePauliOp.from_sparse_list([("ZZ", edge, 1) for edge in edges], size)
    start = [ANGLES[it.name] / 2 for it in circuit.parameters]
    best = minimize(
        lambda angles: Statevector(bare.assign_parameters(angles)).expectation_value(cost).real,
        start,
        method="COBYLA",
        options={"rhobeg": 0.1, "maxiter": 150},
    )
    return circuit.assign_parameters(best.x)


def estimate(backend_name: str, name: str, router: str) -> Row:
    """The product of gate and readout fidelities, as a base-10 logarithm; and dead gates."""
    target = fake_backend(backend_name).target
    manager = ROUTERS[router](target=target, seed_transpiler=1)
    routed, seconds = timed(lambda: manager.run(maxcut(name)))
    errors = errors_of(routed, target)
    fidelity = sum(math.log10(1 - error) for error in errors if error < 1)
    return {"log10": round(fidelity, 3), "dead": sum(e >= 1 for e in errors), "seconds": seconds}


def energy(name: str, router: str) -> Row:
    """The mean of the sum of ZZ over the edges, and its standard error."""
    backend, circuit = fake_backend("FakeFez"), maxcut(name) if "reg3" in name else tuned(name)
    if router == "noiseless":
        weights = Statevector(circuit.remove_final_measurements(False)).probabilities_dict()
    else:
        routed = SIMULATED_ROUTERS[router](backend, seed_transpiler=1).run(circuit)
        simulator = AerSimulator.from_backend(backend, method="density_matrix")
        job = simulator.run(routed, shots=SHOTS, seed_simulator=1)
        weights = job.result().get_counts()
    edges, shares = graph(name), list(weights.values())
    values = np.array([sum(1 - 2 * (b[~p] != b[~q]) for p, q in edges) for b in weights])
    mean = np.average(values, weights=shares)
    error = math.sqrt(np.average((values - mean) ** 2, weights=shares) / SHOTS)
    return {"energy": round(mean, 3), "error": 0 if router == "noiseless" else round(error, 3)}


if __name__ == "__main__":
    results, table = Results("noise", __doc__), []
    for backend_name, name in product(BACKENDS, GRAPHS):
        key = {"backend": backend_name, "case": name}
        rows = [
            results.measure(partial(estimate, backend_name, name, router), **key, router=router)
            for router in ROUTERS
        ]
        table.append([*key.values(), *(row[it] for it in ("log10", "dead") for row in rows)])
    heading = ["backend", "graph", *ROUTERS, *(f"dead: {router}" for router in ROUTERS)]
    show("log10 of the fidelity of the gates that work, and dead gates", heading, table)
    rows = [
        results.measure(partial(energy, name, router), graph=name, simulated=router)
        for name in SIMULATED
        for router in ["noiseless", *SIMULATED_ROUTERS]
    ]
    show("Energy on FakeFez; lower is better", list(rows[0]), (list(row.values()) for row in rows))
