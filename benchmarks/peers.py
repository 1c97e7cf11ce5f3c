"""Qiskit's routers, set up as strongly as the comparison allows."""

from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import CXGate, PauliEvolutionGate
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap, PassManager, Target, generate_preset_pass_manager, passes
from qiskit.transpiler.basepasses import TransformationPass
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import (
    FindCommutingPauliEvolutions,
    SwapStrategy,
)

from qiskit_tmp_routing import generate_tmp_pass_manager
from qiskit_tmp_routing.cli.comparison import Figures, transpile_and_count
from qiskit_tmp_routing.problem.routing import Routing
from qiskit_tmp_routing.results.labels import read_instance
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.swaps.heuristics.anneal import AnnealJob, anneal
from qiskit_tmp_routing.swaps.heuristics.constructions import line_network

from .harness import Row, timed
from .workloads import Edges, cost_layer

BASIS = ["cz", "rz", "sx", "x"]
MANAGERS = {
    "qiskit": generate_preset_pass_manager,
    "plugin": partial(generate_preset_pass_manager, routing_method="tmp"),
    "own manager": generate_tmp_pass_manager,
}
PLACEMENT_WORK = 200_000_000


def figures(manager: PassManager, circuit: QuantumCircuit) -> Row:
    """Swaps added, two-qubit gates, two-qubit depth and seconds of a preset pass manager."""
    return row_of(transpile_and_count(manager, circuit)[1])


def row_of(found: Figures) -> Row:
    """The command's figures, under the benchmarks' names."""
    return dict(zip(["swaps", "gates", "depth", "seconds"], found))


def settings_for(coupling: CouplingMap) -> dict[str, Any]:
    """The arguments of a seeded preset pass manager for a noiseless device with a CZ basis."""
    return {"coupling_map": coupling, "basis_gates": BASIS, "seed_transpiler": 1}


def errors_of(routed: QuantumCircuit, target: Target) -> list[float]:
    """The error rate of each instruction; 1 for a gate on a dead part."""
    return [
        target[it.name][tuple(routed.find_bit(qubit).index for qubit in it.qubits)].error or 0.0
        for it in routed.data
        if it.name != "barrier"
    ]


def by_sabre(coupling: CouplingMap, connections: Edges, trials: int) -> QuantumCircuit:
    """Route with ``SabreLayout``: 4 iterations, and many trials for both layout and swaps."""
    sabre = passes.SabreLayout(
        coupling, seed=1, max_iterations=4, swap_trials=trials, layout_trials=trials
    )
    return sabre(cost_layer(connections))


def by_strategy(
    connections: Edges, placement: list[int], strategy: SwapStrategy, colouring: Any
) -> QuantumCircuit:
    """Route with ``Commuting2qGateRouter``."""
    size = strategy.distance_matrix.shape[0]
    terms = [("ZZ", [placement[a], placement[b]], 1.0) for a, b in connections]
    circuit = QuantumCircuit(size)
    circuit.append(
        PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, size), 0.15), range(size)
    )
    router = passes.Commuting2qGateRouter(strategy, colouring)
    return PassManager([FindCommutingPauliEvolutions(), router]).run(circuit)


def line_placement(connections: Edges) -> list[int]:
    """A placement on a line, annealed so that the line strategy needs few layers."""
    size = 1 + max(map(max, connections))
    line = [(k, k + 1) for k in range(size - 1)]
    instance = read_instance(line, connections).instance
    network = Routing(tuple(range(size)), line_network(size))
    too_few, enough, placement = 0, size - 2, network.placement
    while enough - too_few > 1 and instance.algorithm.density < 1:
        layers = (too_few + enough) // 2
        found = anneal(
            AnnealJob(instance, layers, PLACEMENT_WORK, origin=network, placement_only=True),
            Clock(),
        )
        if found is not None and found.fits:
            enough, placement = layers, found.routing.placement
        else:
            too_few = layers
    return list(placement)


def by_line_strategy(connections: Edges, placement: list[int] | None = None) -> QuantumCircuit:
    """The line strategy, on a line of its own."""
    placement = placement or line_placement(connections)
    size = len(placement)
    # The edges that swap first take their gates last, so that the two fuse.
    colouring = {edge: (k + 1) % 2 for k in range(size - 1) for edge in ((k, k + 1), (k + 1, k))}
    return by_strategy(connections, placement, SwapStrategy.from_line(range(size)), colouring)


def line_steps(connections: Edges) -> tuple[list[int], list[tuple[bool, int, int]]]:
    """The line strategy's placement, and for each instruction: is it a swap, and its two nodes."""
    placement = line_placement(connections)
    routed = by_line_strategy(connections, placement)
    return placement, [
        (it.name == "swap", *(routed.find_bit(qubit).index for qubit in it.qubits))
        for it in routed.data
    ]


class FuseSwaps(TransformationPass):
    """Write an ``rzz`` and a swap of the same pair as three CX, even if the angle is unbound."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Begin and end both with a CX from the lower qubit, and cancel those that meet."""
        for node in dag.named_nodes("rzz", "swap"):
            low, high = sorted((0, 1), key=lambda k: dag.find_bit(node.qargs[k]).index)
            gates = QuantumCircuit(2)
            gates.cx(low, high)
            if node.name == "swap":
                gates.cx(high, low)
            else:
                gates.rz(node.op.params[0], high)
            gates.cx(low, high)
            dag.substitute_node_with_dag(node, circuit_to_dag(gates))
        return passes.InverseCancellation([CXGate()]).run(dag)


def clifford_level_3(target: Target) -> PassManager:
    """Qiskit's level 3 layout and routing, without the resynthesis that hides Clifford gates."""
    manager, light = (
        generate_preset_pass_manager(level, target=target, seed_transpiler=1) for level in (3, 1)
    )
    manager.init, manager.optimization = light.init, light.optimization
    manager.post_routing = PassManager([FuseSwaps()])
    return manager


def finished(route: Any) -> Row:
    """The figures of a router's circuit after Qiskit's level 3 optimisation; the router's time."""
    routed, seconds = timed(route)
    polish = generate_preset_pass_manager(3, basis_gates=BASIS, seed_transpiler=1)
    polish.init = None  # It would drop the swaps.
    final = polish.run(routed)
    return {
        "swaps": routed.count_ops().get("swap", 0),
        "gates": final.count_ops()["cz"],
        "depth": final.depth(lambda instruction: len(instruction.qubits) == 2),
        "seconds": seconds,
    }
