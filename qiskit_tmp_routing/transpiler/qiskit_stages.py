"""Qiskit's own stages with the user's settings: to route by SABRE, and to see what gates remain."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import (
    PassManagerState,
    WorkflowStatus,
)
from qiskit.transpiler import (
    CouplingMap,
    Layout,
    PassManager,
    PassManagerConfig,
    PropertySet,
    Target,
)
from qiskit.transpiler.passes import (
    ApplyLayout,
    BarrierBeforeFinalMeasurements,
)

from .qiskit_internals import guard_label, preset_stage, sabre_layout, sabre_swap

SEEDS = 2**64  # Qiskit takes no larger one.


class Routed(NamedTuple):
    """A circuit on physical qubits, and the physical qubit of each token before and after it."""

    dag: DAGCircuit
    start: Sequence[int]
    end: Sequence[int]
    swaps: int


class QiskitStages:
    """What a preset pass manager of some level would do.

    Attributes:
        config: the settings of that pass manager.
    """

    def __init__(self, config: PassManagerConfig, level: int) -> None:
        self.config, self.level = config, level

    @classmethod
    def on(cls, device: Target | CouplingMap, level: int, seed: int) -> QiskitStages:
        """Return the stages of a pass manager that was given only a device and a seed."""
        target = device if isinstance(device, Target) else None
        config = PassManagerConfig(
            basis_gates=[],
            coupling_map=device if target is None else target.build_coupling_map(),
            target=target,
            seed_transpiler=seed % SEEDS,
            approximation_degree=1.0,
            qubits_initially_zero=False,
        )
        return cls(config, level)

    def changed(self, **settings: Any) -> QiskitStages:
        """Return the same stages with other settings."""
        config = copy.copy(self.config)
        vars(config).update(settings)
        return QiskitStages(config, self.level)

    def route(
        self,
        dag: DAGCircuit,
        device: Target | CouplingMap,
        start: Sequence[int],
        quick: bool = False,
    ) -> Routed:
        """Route a circuit on physical qubits by SABRE; if ``quick``, with a single trial."""
        sabre = sabre_swap(_for_sabre(device), self.level, self.config.seed_transpiler, quick)
        routed, found = run_pass(sabre, dag)
        end = [found["final_layout"][routed.qubits[node]] for node in start]
        return Routed(routed, start, end, _count_swaps(routed) - _count_swaps(dag))

    def lay_out_and_route(
        self, virtual: DAGCircuit, device: Target | CouplingMap, quick: bool = False
    ) -> Routed:
        """Place and route a circuit on tokens by SABRE; if ``quick``, with a single trial."""
        sabre = sabre_layout(_for_sabre(device), self.level, self.config.seed_transpiler, quick)
        routed, found = run_pass(sabre, virtual)
        order = found["original_qubit_indices"]
        start = [found["layout"][qubit] for qubit in sorted(order, key=order.get)]
        end = [found["final_layout"][routed.qubits[node]] for node in start]
        return Routed(routed, start, end, _count_swaps(routed) - _count_swaps(virtual))

    def prepared(self, dag: DAGCircuit) -> tuple[DAGCircuit, Layout | None]:
        """Run the init stage; return the circuit, and the permutation of the swaps it left out."""
        dag, found = _run_stages([self._stage("init", self.config.init_method)], dag)
        return dag, found["virtual_permutation_layout"]

    def finished(self, dag: DAGCircuit) -> DAGCircuit:
        """Return a routed circuit after the translation and optimization stages."""
        return _run_stages(self._later_stages, dag)[0]

    @cached_property
    def _later_stages(self) -> list[PassManager | None]:
        stages = self.changed(layout_method="trivial")
        return [stages._stage("translation", self.config.translation_method), self.optimization()]

    def optimization(self) -> PassManager | None:
        """Return the optimization stage, without level 3's move to other qubits."""
        stages = self.changed(layout_method="trivial")
        return stages._stage("optimization", self.config.optimization_method)

    def _stage(self, name: str, method: str | None) -> PassManager | None:
        return preset_stage(name, method or "default", self.config, self.level)


def _for_sabre(device: Target | CouplingMap) -> Target | CouplingMap:
    """SABRE refuses a target with a gate on three given qubits."""
    is_wide = isinstance(device, Target) and any(len(it or ()) > 2 for it in device.qargs or ())
    return device.build_coupling_map() if is_wide else device


def with_guard(dag: DAGCircuit) -> DAGCircuit:
    """Return a circuit with the barrier that keeps final measurements after all swaps."""
    has_guard = any(node.label == guard_label() for node in dag.named_nodes("barrier"))
    if has_guard or "measure" not in dag.count_ops(recurse=False):
        return dag
    return run_pass(BarrierBeforeFinalMeasurements(label=guard_label()), dag)[0]


def relabelled(dag: DAGCircuit, start: Sequence[int], new_start: Sequence[int]) -> DAGCircuit:
    """Return a circuit on physical qubits with its tokens on other ones."""
    if list(start) == list(new_start):
        return copy.copy(dag)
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


def _run_stages(
    stages: Sequence[PassManager | None], dag: DAGCircuit
) -> tuple[DAGCircuit, PropertySet]:
    dag, state = copy.copy(dag), PassManagerState(WorkflowStatus(), PropertySet())
    for stage in stages:
        if stage is not None:
            dag, state = stage.to_flow_controller().execute(dag, state)
    return dag, state.property_set


def _count_swaps(dag: DAGCircuit) -> int:
    return dag.count_ops(recurse=True).get("swap", 0)
