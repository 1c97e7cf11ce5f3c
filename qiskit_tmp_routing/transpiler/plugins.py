"""The routing-stage plugins, and a preset pass manager that takes the router's options.

Qiskit imports this module for every pass manager that it builds, so it loads nothing of ours.
"""

from __future__ import annotations

import inspect
from typing import Any

from qiskit.transpiler import (
    PassManager,
    PassManagerConfig,
    StagedPassManager,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.preset_passmanagers.common import generate_unroll_3q
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

DEFAULT_LEVEL = 2
PLUGIN_OPTIONS: dict[str, dict[str, str]] = {
    "tmp": {},
    "tmp-state": {"preserve": "state"},
    "tmp-zieq": {"method": "zieq", "objective": "steps"},
}


class TMPPlugin(PassManagerStagePlugin):
    """``routing_method="tmp"``: the best engine for the case, at the level's effort."""

    _name = "tmp"

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        """Return the routing stage."""
        from .stage import routing_stage

        level = DEFAULT_LEVEL if optimization_level is None else optimization_level
        stage = routing_stage(pass_manager_config, level, **PLUGIN_OPTIONS[self._name])
        stage._tmp_settings = pass_manager_config, level
        return stage


class StatePlugin(TMPPlugin):
    """``routing_method="tmp-state"``: the same, keeping only the state made from |0…0⟩."""

    _name = "tmp-state"


class ZIEQPlugin(TMPPlugin):
    """``routing_method="tmp-zieq"``: ZIEQ at the fewest steps, then the scheduling IP."""

    _name = "tmp-zieq"


def generate_tmp_pass_manager(
    optimization_level: int = DEFAULT_LEVEL,
    backend: Any = None,
    *,
    reorder_terms: bool = False,
    **arguments: Any,
) -> StagedPassManager:
    """Return a preset pass manager that routes with :class:`TMPRouting`.

    After a run, ``property_set["tmp_report"]`` of the pass manager holds the :class:`Report` of
    the last circuit, and ``property_set["tmp_reports"]`` a list with one for each circuit. That
    holds whether a list of circuits ran in parallel or not.

    Args:
        optimization_level: 0 to 3, and the default ``effort``.
        backend: the device, unless ``target`` or ``coupling_map`` is given.
        reorder_terms: whether the terms of each step of a ``PauliEvolutionGate``, and of each
            QAOA mixer, may run in any order. That changes the unitary, within the Trotter error.
        **arguments: those of Qiskit's ``generate_preset_pass_manager``, and the options of
            :class:`TMPRouting`. ``seed`` and ``seed_transpiler`` default to each other.

    Raises:
        TranspilerError: for a bad option.
    """
    from ..results.labels import read_placement
    from ..runtime.options import Options
    from .planning.unmarking import KeepOriginal
    from .qiskit_internals import ReportingPassManager
    from .qiskit_stages import SEEDS, QiskitStages
    from .reordering.evolutions import MarkEvolutionSteps
    from .stage import perfect_layout_stage, prices_noise, routing_stage

    known = inspect.signature(generate_preset_pass_manager).parameters
    preset = {name: value for name, value in arguments.items() if name in known}
    options = {name: value for name, value in arguments.items() if name not in known}
    name = preset.pop("routing_method", None) or "tmp"
    if name not in PLUGIN_OPTIONS:
        raise TranspilerError(f"routing_method={name!r} is not ours; choose {[*PLUGIN_OPTIONS]}.")
    if not isinstance(reorder_terms, bool):
        raise TranspilerError(f"reorder_terms must be True or False, not {reorder_terms!r}.")
    try:
        Options(seed=options.get("seed"))
        placement = read_placement(options.pop("initial_placement", None))
    except (TypeError, ValueError) as error:
        raise TranspilerError(str(error)) from error
    if placement is not None:
        if preset.get("initial_layout") is not None or set(placement) != set(range(len(placement))):
            raise TranspilerError(
                "initial_placement must give a physical qubit for each qubit index 0, 1, ..., "
                "and cannot be combined with initial_layout."
            )
        preset["initial_layout"] = [placement[token] for token in range(len(placement))]
    if options.get("seed") is not None:
        preset.setdefault("seed_transpiler", int(options["seed"]) % SEEDS)

    manager = generate_preset_pass_manager(
        optimization_level, backend, routing_method="tmp", **preset
    )
    stages = {stage: getattr(manager, stage) for stage in manager.expanded_stages}
    manager = ReportingPassManager(manager.stages, **stages)
    options = {**PLUGIN_OPTIONS[name], **options}
    if reorder_terms:
        marking = PassManager([KeepOriginal(), MarkEvolutionSteps()])
        manager.pre_init = marking + (manager.pre_init or PassManager())
    if manager.routing is None:  # All qubits are coupled.
        manager.routing = routing_stage(PassManagerConfig(), DEFAULT_LEVEL, **options)
        if options.get("objective") == "depth" and optimization_level < 2:
            # From level 2 on, the init stage has taken evolution gates apart.
            unrolling = generate_unroll_3q(preset.get("target"), preset.get("basis_gates"))
            manager.routing = unrolling + manager.routing
        return manager
    config, level = manager.routing._tmp_settings
    manager.routing = routing_stage(config, level, **options)
    if level == 3 and prices_noise(manager.routing):
        # Qiskit would move the circuit once more, by error rates alone and blind to T1 and T2.
        manager.optimization = QiskitStages(config, level).optimization()
    pinned = config.layout_method or config.initial_layout is not None or options.get("keep_layout")
    if level > 0 and not pinned:
        # The pass chooses the placement, so SabreLayout's work would be thrown away.
        manager.layout = perfect_layout_stage(config, level)
    return manager
