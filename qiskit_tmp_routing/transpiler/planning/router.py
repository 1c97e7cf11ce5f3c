"""The choice between blocks and SABRE: :func:`route` is the whole decision."""

from __future__ import annotations

from dataclasses import replace

from qiskit.transpiler import TranspilerError

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.packing import share_out
from ..sabre import Routed
from .block_player import BlockPlayer, heaviest_block
from .planner import Anchor, Plan, Planner
from .rival import by_sabre, defeat, is_beyond_sabre
from .saved_solution import from_given
from .task import Origin, Task


def route(task: Task) -> Plan:
    """Route a circuit by its blocks where it has some, and never worse than by SABRE."""
    if task.wishes.given is not None:
        return from_given(task, task.wishes.given)
    _check_solvable(task)
    needs_no_swap = task.fits(task.usable) and task.suits(task.start)
    if not task.circuit.blocks:
        if needs_no_swap:
            return Plan(Routed(task.dag, task.start, task.start, 0))
        if not task.has_exit:
            note = "SABRE routed the circuit: it has no block of commuting gates"
            return by_sabre(task, task.default)._replace(notes=[note])

    # A placement that needs no swap stays, unless nobody has looked at the error rates yet.
    stays = needs_no_swap and (task.origin is not Origin.OPEN or task.device.noise is None)
    plan = _by_blocks(task, may_move=task.may_move and not stays)
    if task.has_exit or is_beyond_sabre(task, plan):  # SABRE mishandles early exits.
        return plan
    rival = by_sabre(task, task.default)
    if (price := defeat(task, plan.routed, rival.routed)) is not None:
        return rival._replace(notes=[f"SABRE routed the circuit: by its blocks it took {price}"])
    return plan._replace(swaps_over_dead_parts=rival.swaps_over_dead_parts)


def _by_blocks(task: Task, may_move: bool) -> Plan:
    player = BlockPlayer(task)
    if not may_move:
        return Planner(player).route(task.start)
    if task.circuit.blocks:
        block = heaviest_block(task.circuit.blocks)
        choice = player.solve_freely(block)
        if task.suits(start := task.filled(choice.play.start)):
            return Planner(player, Anchor(block, choice)).route(start)
    # The block's own placement would part tokens that meet elsewhere in the circuit.
    if task.origin is not Origin.OPEN and task.suits(task.start):
        return Planner(player).route(task.start)
    start = list(by_sabre(task, replace(task.default, lays_out=True)).routed.start)
    return Planner(player).route(start if task.suits(start) else task.room or start)


def _check_solvable(task: Task) -> None:
    if (pair := task.apart(task.start)) is None:
        return
    if task.origin in (Origin.PINNED, Origin.KEPT):
        p, q = pair
        whose, way_out = "The pinned placement", "pin them to the same part"
        if task.origin is Origin.KEPT:
            whose = "Qiskit's layout, which at optimization level 0 is the trivial one,"
            way_out = "use a higher level with the default layout method, or give initial_layout"
        raise TranspilerError(
            f"{whose} puts qubits {p} and {q}, which share a gate, on the physical qubits "
            f"{task.start[p]} and {task.start[q]}. Those are on unconnected parts of the device, "
            f"so they can never meet; {way_out}."
        )
    try:
        share_out(Instance(task.device.graph, Graph.of(task.width, task.pairs)))
    except ValueError as error:
        raise TranspilerError(str(error)) from error
