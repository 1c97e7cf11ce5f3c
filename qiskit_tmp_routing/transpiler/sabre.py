"""Qiskit's SABRE, run the way its preset pass managers run it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Layout, PropertySet, Target
from qiskit.transpiler.passes import ApplyLayout, SabreLayout, SabreSwap

# By optimization level.
TRIALS = (5, 5, 20, 20)
LAYOUT_ITERATIONS = (1, 2, 2, 4)
SEEDS = 2**64  # Qiskit takes no larger one.


class Routed(NamedTuple):
    """A circuit on physical qubits, and the node of each token before and after it."""

    dag: DAGCircuit
    start: Sequence[int]
    end: Sequence[int]
    swaps: int


@dataclass(frozen=True)
class Sabre:
    """The settings of Qiskit's default routing, so that it can be reproduced exactly.

    Attributes:
        level: the optimization level.
        seed: the transpiler's seed.
        lays_out: whether the default's routing is the one that ``SabreLayout`` makes.
        trials: in place of the level's number of routing trials.
    """

    level: int
    seed: int | None
    lays_out: bool = False
    trials: int | None = None

    @property
    def _seed(self) -> int | None:
        return None if self.seed is None else int(self.seed) % SEEDS

    def route(self, dag: DAGCircuit, device: Target | CouplingMap, start: Sequence[int]) -> Routed:
        """Route a circuit on physical qubits from where its tokens are."""
        trials = self.trials or TRIALS[self.level]
        heuristic = "decay" if self.level else "basic"
        routed, found = run_pass(
            SabreSwap(_for_sabre(device), heuristic, self._seed, trials=trials), dag
        )
        end = [found["final_layout"][routed.qubits[node]] for node in start]
        return Routed(routed, start, end, _count_swaps(routed) - _count_swaps(dag))

    def lay_out_and_route(
        self, dag: DAGCircuit, device: Target | CouplingMap, start: Sequence[int], width: int
    ) -> Routed:
        """Place the first ``width`` tokens of a circuit on physical qubits anew, and route it."""
        virtual = relabelled(dag, start, range(len(start)))
        virtual.remove_qubits(*virtual.qubits[width:])
        trials = self.trials or TRIALS[self.level]
        sabre = SabreLayout(
            _for_sabre(device),
            seed=self._seed,
            max_iterations=LAYOUT_ITERATIONS[self.level],
            swap_trials=trials,
            layout_trials=trials,
        )
        routed, found = run_pass(sabre, virtual)
        order = found["original_qubit_indices"]
        new_start = [found["layout"][qubit] for qubit in sorted(order, key=order.get)]
        end = [found["final_layout"][routed.qubits[node]] for node in new_start]
        return Routed(routed, new_start, end, _count_swaps(routed) - _count_swaps(dag))


def relabelled(dag: DAGCircuit, start: Sequence[int], new_start: Sequence[int]) -> DAGCircuit:
    """Return a circuit on physical qubits with its tokens on other nodes."""
    qubits = dag.qubits
    # Relabelled, not rebuilt: SABRE breaks ties by the order of the DAG's edges.
    relabelling = PropertySet(
        layout=Layout(dict(enumerate(qubits))),
        original_qubit_indices={qubit: node for node, qubit in enumerate(qubits)},
        post_layout=Layout({qubits[old]: new for old, new in zip(start, new_start)}),
    )
    return run_pass(ApplyLayout(), copy.copy(dag), relabelling)[0]


def run_pass(
    task: Any, dag: DAGCircuit, property_set: PropertySet | None = None
) -> tuple[DAGCircuit, PropertySet]:
    """Run one of Qiskit's passes outside a pass manager."""
    task.property_set = PropertySet() if property_set is None else property_set
    result = task.run(dag)
    return dag if result is None else result, task.property_set


def _count_swaps(dag: DAGCircuit) -> int:
    return dag.count_ops(recurse=True).get("swap", 0)


def _for_sabre(device: Target | CouplingMap) -> Target | CouplingMap:
    """SABRE refuses a target that lists a gate on three or more given qubits."""
    if isinstance(device, Target) and any(len(qubits or ()) > 2 for qubits in device.qargs or ()):
        return device.build_coupling_map()
    return device
