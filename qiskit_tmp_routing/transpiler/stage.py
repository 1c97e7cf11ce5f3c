"""The routing stage of a preset pass manager."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, PassManagerConfig, TranspilerError
from qiskit.transpiler.passes import FilterOpNodes
from qiskit.transpiler.preset_passmanagers import common

from .device import Device
from .directions import KeepOffDeadDirections
from .exact_cliffords import ExactCliffords
from .perfect_layouts import PerfectLayout
from .planning.placements import LayoutOrigin
from .qiskit_internals import (
    guard_label,
    has_perfect_layout,
    passes_in,
    perfect_layout_calls,
    relocation_limits,
)
from .qiskit_stages import SEEDS, QiskitStages, with_guard
from .routing_pass import TMPRouting


class _PresetRouting(TMPRouting):
    """The pass, told what Qiskit's default would do in the same pass manager."""

    def __init__(self, config: PassManagerConfig, level: int, **options: Any) -> None:
        options = {"effort": level, "seed": config.seed_transpiler, **options}
        super().__init__(config.coupling_map if config.target is None else config.target, **options)
        moves = relocation_limits(config, level)
        self._options = replace(self._options, at_level_0=level == 0, relocation_limits=moves)
        if self._options.preserve == "state" and not config.qubits_initially_zero:
            raise TranspilerError(
                "preserve='state' keeps the state made from |0...0>, so it cannot be combined "
                "with qubits_initially_zero=False."
            )
        if options.get("keep_layout") is None:
            self._origin_of_layout = _origin_of_layout(
                config, level, self._options.given is not None
            )
        self._config, self._level = config, level

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Route a circuit, keeping its final measurements after all swaps."""
        return super().run(dag if self.device is None else with_guard(dag))

    def _is_handed_physical(self, dag: DAGCircuit) -> bool:
        # A layout stage ends with one register "q" of all the device's qubits, by whatever passes.
        whole = self.device is not None and dag.num_qubits() == self.device.graph.size
        return whole and list(dag.qregs) == ["q"]

    def _qiskits_default(self, device: Device, origin: LayoutOrigin) -> tuple[QiskitStages, bool]:
        config, level = self._config, self._level
        by_default = config.layout_method in (None, "default") and level > 0
        by_sabre = config.initial_layout is None and (by_default or config.layout_method == "sabre")
        # For a plugin, SabreLayout threw its routing away; the same seed brings it back.
        lays_out = origin is LayoutOrigin.OPEN or (by_sabre and origin is not LayoutOrigin.PINNED)
        stages = QiskitStages(config, level)
        if config.seed_transpiler is None:  # Any will do, and one lets a batch share its searches.
            stages = stages.changed(seed_transpiler=self._options.search.fixed_seed % SEEDS)
        return stages, lays_out


class _PerfectLayoutAsListed(PerfectLayout):
    """Under ``reorder_terms`` it finds the layout that the circuit would have got without that."""

    stages: QiskitStages

    def run(self, dag: DAGCircuit) -> None:
        """Search."""
        original = self.property_set["tmp_original"]
        if original is not None and original.qubits == dag.qubits:
            dag = self.stages.prepared(original)[0]
        super().run(dag)


def routing_stage(config: PassManagerConfig, level: int, **options: Any) -> PassManager:
    """Return the pass, and what must follow it before translation."""
    routing = _PresetRouting(config, level, **options)
    stage, device = PassManager([routing]), routing.device
    stage.append(FilterOpNodes(partial(_is_not_labelled, guard_label())))
    if device and "rz" in device.gates.names and level == 1:
        stage.append(ExactCliffords(QiskitStages(config, level)))
    if device and device.dead_gates:
        stage.append(KeepOffDeadDirections(device, level))
    return stage


def prices_noise(stage: PassManager) -> bool:
    """Tell whether a routing stage chooses its qubits by their faults."""
    return any(it._options.prices_noise for it in passes_in(stage, _PresetRouting))


def perfect_layout_stage(config: PassManagerConfig, level: int) -> PassManager:
    """Return the half of Qiskit's layout stage that looks for a layout with no swap."""
    search = _PerfectLayoutAsListed(
        config.coupling_map, seed=-1, call_limit=perfect_layout_calls(level), target=config.target
    )
    search.stages = QiskitStages(config, level)
    embed = common.generate_embed_passmanager(config.coupling_map).to_flow_controller()
    return PassManager([search, ConditionalController(embed, condition=has_perfect_layout)])


def _origin_of_layout(config: PassManagerConfig, level: int, has_solution: bool) -> LayoutOrigin:
    if config.initial_layout is not None or config.layout_method == "trivial":
        return LayoutOrigin.PINNED
    chooses = config.layout_method is None and (level > 0 or has_solution)
    return LayoutOrigin.SUGGESTED if chooses else LayoutOrigin.KEPT


def _is_not_labelled(label: str, node: DAGOpNode) -> bool:
    return node.label != label
