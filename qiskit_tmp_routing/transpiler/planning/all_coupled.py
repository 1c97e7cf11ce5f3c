"""Where every qubit is coupled to every other, only the order of a block's gates is left."""

from __future__ import annotations

from dataclasses import replace

from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Graph
from ..device import Device, coupling_map_of
from ..gate_set import GateSet
from ..qiskit_stages import QiskitStages
from ..reading.control_flow import coupled_pairs
from .cliffords import NOTE, Cliffords, hide_cliffords, with_cliffords_shown
from .input_circuit import InputCircuit
from .pass_options import PassOptions
from .placements import LayoutOrigin
from .router import route
from .task import Task
from .unmarking import Unmarker, inlined, marks_of_terms


def coloured(dag: DAGCircuit, options: PassOptions) -> tuple[DAGCircuit, list[str]]:
    """Return the circuit, with its blocks in fewer layers if depth is the objective; and notes."""
    notes, size = ["all qubits are coupled"], dag.num_qubits()
    dag = inlined(dag, keeps_pairs=True) if marks_of_terms(dag) else dag
    if options.objective != "depth" or not (pairs := coupled_pairs(dag)):
        return dag, notes
    kept = hide_cliffords(dag, frozenset(), False) if options.keeps_cliffords else Cliffords(dag)
    notes += [NOTE] * kept.are_kept
    graph = Graph.of(size, pairs)
    device = Device(coupling_map_of(graph), graph, None, GateSet())
    in_place = replace(options, synthesis="swaps", preserve="unitary", given=None)
    stages = QiskitStages.on(device.source, 0, 0)
    circuit = InputCircuit(
        kept.dag,
        range(size),
        size,
        None,
        Unmarker(stages, frozenset() if in_place.keeps_cliffords else None),
    )
    plan = route(Task(circuit, LayoutOrigin.PINNED, device, in_place, stages, False))
    if plan.is_as_written or plan.routed.swaps:
        return dag, notes
    return with_cliffords_shown(plan.routed.dag), [
        *notes,
        "commuting gates were put in fewer layers",
    ]
