"""The routing stage of a preset pass manager."""

from __future__ import annotations

from typing import Any

from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import PassManager, PassManagerConfig, PropertySet
from qiskit.transpiler.passes import (
    ApplyLayout,
    BarrierBeforeFinalMeasurements,
    FilterOpNodes,
    VF2Layout,
    VF2PostLayout,
)
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason
from qiskit.transpiler.passes.layout.vf2_post_layout import VF2PostLayoutStopReason
from qiskit.transpiler.preset_passmanagers import common

from .planning.task import Origin
from .routing_pass import TMPRouting
from .sabre import TRIALS, Sabre, run_pass

# Qiskit's layout stage leaves a barrier with this label for the routing stage to remove.
GUARD = "qiskit.transpiler.internal.routing.protection.barrier"
# Qiskit's limits, by optimization level, on the search for a layout that needs no swap.
PERFECT_LAYOUT_CALLS = {1: (50_000, 1_000), 2: (5_000_000, 10_000), 3: (30_000_000, 100_000)}
UNSEEDED_TRIALS_FACTOR = 5


class _PresetRouting(TMPRouting):
    """The pass, told what Qiskit's default would do in the same pass manager."""

    def __init__(self, config: PassManagerConfig, level: int, **options: Any) -> None:
        layout_is_default = config.layout_method is None and config.initial_layout is None
        chooses = layout_is_default and (level > 0 or options.get("solution") is not None)
        options = {"effort": level, "seed": config.seed_transpiler, **options}
        target = config.coupling_map if config.target is None else config.target
        super().__init__(target, **{"keep_layout": not chooses, **options})
        self._level, self._seed = level, config.seed_transpiler
        self._laid_out_by_sabre = config.initial_layout is None and (
            config.layout_method == "sabre"
            or (config.layout_method in (None, "default") and level > 0)
        )

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Route a circuit, keeping its final measurements after all swaps."""
        guarded = any(node.label == GUARD for node in dag.named_nodes("barrier"))
        if self._device is not None and not guarded and "measure" in dag.count_ops(recurse=False):
            dag, _ = run_pass(BarrierBeforeFinalMeasurements(GUARD), dag)
        return super().run(dag)

    def _default_routing(self, origin: Origin) -> Sabre:
        if origin is Origin.OPEN:
            return Sabre(self._level, self._seed, lays_out=True)
        if self._laid_out_by_sabre and self._seed is None:
            # There is no one routing to reproduce, so more trials from SABRE's layout will do.
            return Sabre(self._level, None, trials=UNSEEDED_TRIALS_FACTOR * TRIALS[self._level])
        # SabreLayout threw its routing away; the same seed brings it back.
        return Sabre(self._level, self._seed, self._laid_out_by_sabre)


def routing_stage(config: PassManagerConfig, level: int, **options: Any) -> PassManager:
    """Return the pass, then Qiskit's move to the best qubits of the same shape."""
    stage = PassManager([_PresetRouting(config, level, **options)])
    calls, trials = common.get_vf2_limits(level, config.layout_method, config.initial_layout)
    if config.target is not None and calls and trials and not options.get("keep_layout"):
        search = VF2PostLayout(
            config.target, seed=-1, call_limit=calls, max_trials=trials, strict_direction=False
        )
        stage.append(ConditionalController(search, condition=_was_moved))
        stage.append(ConditionalController(ApplyLayout(), condition=_has_better_qubits))
    stage.append(FilterOpNodes(_is_not_guard))
    return stage


def perfect_layout_stage(config: PassManagerConfig, level: int) -> PassManager:
    """Return the half of Qiskit's layout stage that looks for a layout with no swap."""
    search = VF2Layout(
        config.coupling_map, seed=-1, call_limit=PERFECT_LAYOUT_CALLS[level], target=config.target
    )
    embed = common.generate_embed_passmanager(config.coupling_map).to_flow_controller()
    return PassManager([search, ConditionalController(embed, condition=_has_perfect_layout)])


def _has_perfect_layout(properties: PropertySet) -> bool:
    return properties["VF2Layout_stop_reason"] is VF2LayoutStopReason.SOLUTION_FOUND


def _was_moved(properties: PropertySet) -> bool:
    """As in Qiskit, a layout that was found to need no swap is not searched again."""
    perfect = _has_perfect_layout(properties) or properties["is_swap_mapped"]
    return not perfect or properties["tmp_report"].swaps > 0


def _has_better_qubits(properties: PropertySet) -> bool:
    return properties["VF2PostLayout_stop_reason"] is VF2PostLayoutStopReason.SOLUTION_FOUND


def _is_not_guard(node: DAGOpNode) -> bool:
    return node.label != GUARD
