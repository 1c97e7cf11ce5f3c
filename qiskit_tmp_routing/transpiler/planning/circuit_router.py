"""Routing a circuit by its blocks.

The main block chooses the placement. The rest of the circuit is routed outwards from it, backwards
to the start and forwards to the end.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

from ...problem.terms import Term
from ...runtime.budget import Clock
from ...runtime.effort import share_for_blocks
from ..checking.check import check
from ..qiskit_stages import SEEDS, Routed
from ..reading.outline import Block, Body, ControlFlowNode, Stretch, loose_gates
from ..stand_ins import without_stand_ins
from ..token_swapping import swaps_back
from ..writing.bodies import with_bodies
from ..writing.builder import CircuitBuilder, SwapCounts
from ..writing.gate_list import GateList, append_all, empty_on_nodes
from ..writing.phases import with_phase_gates
from ..writing.seams import with_closed_seams
from ..writing.swap_gates import write_schedule
from .block_router import BlockRouter
from .body_layout import routed_for_bodies
from .candidate import Candidate
from .placements import LayoutOrigin
from .plan import Plan
from .rewriting import rewrites_loose_gates
from .sabre_baseline import sabre_baseline
from .task import Task

LEAST_TIME_FOR_BLOCKS = 0.5

Section = Stretch | Block | ControlFlowNode


class _RoutedPart(NamedTuple):
    """Gates, and the physical qubit of each token before and after them."""

    gates: GateList
    start: Sequence[int]
    end: Sequence[int]


def by_blocks(task: Task, may_move: bool, clock: Clock) -> Plan:
    """Route a circuit by its blocks, from where it is unless it may move."""
    # Of a time limit, the gates outside blocks get their part for rewriting.
    in_blocks = (
        task.prices.observable(task.circuit.start).share if rewrites_loose_gates(task) else 1.0
    )
    time = max(LEAST_TIME_FOR_BLOCKS, in_blocks)
    seconds = task.options.search.seconds and clock.remaining * time
    new_blocks = partial(BlockRouter, task, clock=Clock(seconds), work=_work_for_blocks(task))
    blocks = new_blocks()
    if not may_move:
        return CircuitRouter(blocks).route(task.circuit.start)
    if task.body.blocks:
        block = main_block(task.body.blocks)
        candidate = blocks.place(block)
        if task.placements.suits(start := task.placements.filled(candidate.start)):
            plan = CircuitRouter(blocks, (block, candidate)).route(start)
            return _unless_on_line(plan, new_blocks(), block, candidate)
    # The block's own placement would part tokens that meet elsewhere in the circuit.
    if (routed := routed_for_bodies(task)) is not None:
        return CircuitRouter(blocks).route(routed.start)
    if task.origin is not LayoutOrigin.OPEN and task.placements.suits(task.circuit.start):
        return CircuitRouter(blocks).route(task.circuit.start)
    start = list(sabre_baseline(task, lays_out=True).routed.start)
    return CircuitRouter(blocks).route(
        start if task.placements.suits(start) else task.placements.workable or start
    )


def _unless_on_line(plan: Plan, blocks: BlockRouter, block: Block, candidate: Candidate) -> Plan:
    """Under noise, what layers save at their seams shows only in the price of the whole circuit."""
    task = blocks.task
    is_layered = task.options.prices_noise and not task.body.has_unlike_blocks
    if not (is_layered and (rival := blocks.on_line(block, candidate))):
        return plan
    if not task.placements.suits(start := task.placements.filled(rival.start)):
        return plan
    other = CircuitRouter(blocks, (block, rival)).route(start, closes_seams=True)
    return min(plan, other, key=lambda it: task.prices.rank(it.routed))


def _work_for_blocks(task: Task) -> float:
    """Small blocks among other gates get little: the whole is rewritten, or SABRE wins."""
    body, search = task.body, task.options.search
    if not (body.blocks and rewrites_loose_gates(task) and search.method in ("auto", "anneal")):
        return 1.0
    terms = len(set(main_block(body.blocks).terms))
    tokens = max(len(set().union(*it.terms)) for it in body.blocks)
    return share_for_blocks(search.effort, tokens, terms, share_of_main_block(body))


def share_of_main_block(body: Body) -> float:
    """Return the part of a circuit's gates that a solution of its main block serves."""
    if not body.blocks:
        return 0.0
    main = set(main_block(body.blocks).terms)
    served = sum(len(it.terms) for it in body.blocks if main.issuperset(it.terms))
    return served / (sum(len(it.terms) for it in body.blocks) + loose_gates(body.leaves))


def main_block(blocks: Sequence[Block]) -> Block:
    """Return the first block of the set of terms that carries the most gates."""
    terms = {block: frozenset(block.terms) for block in blocks}
    weight: Counter[frozenset[Term]] = Counter()
    for block in blocks:
        weight[terms[block]] += sum(len(term) - 1 for term in block.terms)
    # A solution also serves the blocks that are part of it.
    served = {it: sum(weight[t] for t in weight if t <= it) for it, _ in weight.most_common(8)}
    return max(blocks, key=lambda block: served.get(terms[block], 0))


class CircuitRouter:
    """Routes the sections of one circuit.

    Args:
        main: the main block and its candidate, if a block chooses the placement.
    """

    def __init__(self, blocks: BlockRouter, main: tuple[Block, Candidate] | None = None) -> None:
        self.task, self.blocks, self.main, self.counts = blocks.task, blocks, main, SwapCounts()
        seed = self.task.options.search.fixed_seed % SEEDS
        self.sabre = self.task.qiskit.changed(seed_transpiler=seed)

    def route(self, start: Sequence[int], closes_seams: bool = False) -> Plan:
        """Route everything, from a placement just before the main block or at the beginning."""
        task, circuit, counts = self.task, self.task.body, self.counts
        gates, start, end = self._outwards(circuit, start)
        gates = with_phase_gates(gates)
        placed, notes = gates.placed, []
        if closes_seams or (task.options.objective == "depth" and task.why_no_networks is None):
            placed = with_closed_seams(placed)
            if [it.nodes for it in placed] != [it.nodes for it in gates.placed]:
                notes.append(
                    "mixers run inside the networks' frame, which saves layers between blocks"
                )
        dag = circuit.dag.copy_empty_like()
        append_all(dag, placed)
        dag.global_phase += gates.phase
        check(task.circuit.as_routed(task.circuit.dag), Routed(dag, start, end, 0))
        if counts.sabre_gates:
            notes.append(counts.note)
        reports = [self.blocks.reports[it] for it in circuit.blocks if it in self.blocks.reports]
        routed = Routed(without_stand_ins(dag), start, end, counts.swaps)
        return Plan(routed, reports, notes, only_blocks=not counts.sabre_gates)

    def _outwards(self, body: Body, start: Sequence[int], backwards: bool = False) -> _RoutedPart:
        """Route a body from the main block if that is in it, or else from one of its ends."""
        before, after = self._builder(body, start, True), self._builder(body, start, False)
        earlier, later = (body.sections, []) if backwards else ([], body.sections)
        if self.main is not None and self._holds_main(body):
            position = next(k for k, it in enumerate(body.sections) if self._holds_main(it))
            earlier, (section, *later) = body.sections[:position], body.sections[position:]
            if isinstance(section, ControlFlowNode):
                part = self._control_flow(section, start, backwards=False)
                before.node_of, after.node_of = list(part.start), list(part.start)
                after.add(part.gates)
            else:
                self.blocks.write(after, *self.main)
        self._add(before, earlier[::-1])
        self._add(after, later)
        gates = before.gates.then(after.gates)
        gates.phase += body.phase
        return _RoutedPart(gates, before.node_of, after.node_of)

    def _add(self, builder: CircuitBuilder, sections: Sequence[Section]) -> None:
        for section in sections:
            if isinstance(section, ControlFlowNode):
                builder.add(self._control_flow(section, builder.node_of, builder.backwards).gates)
            elif isinstance(section, Block):
                self.blocks.route(builder, section)
            else:
                builder.add_stretch(section.items)

    def _control_flow(
        self, node: ControlFlowNode, at: Sequence[int], backwards: bool
    ) -> _RoutedPart:
        """Only a box may leave the tokens elsewhere than it found them."""
        if node.is_box:
            inside, start, end = self._outwards(node.bodies[0], at, backwards)
            bodies = [inside]
        else:
            routed = {}
            parts = [part for body in node.bodies for part in body.between_exits]
            for part in sorted(parts, key=self._holds_main, reverse=True):
                open_ended = self._outwards(part, at)
                routed[part], at = self._put_back(open_ended), open_ended.start
            rows = (map(routed.__getitem__, body.between_exits) for body in node.bodies)
            bodies = [reduce(GateList.then, row) for row in rows]
            start = end = at
        nodes = [start[token] for token in node.item.tokens]
        placed = [with_bodies(node.item.parts[0].node, nodes, bodies, self.task.placements.usable)]
        gates = GateList(self.task.device.gates, placed, moves=dict(zip(start, end)))
        return _RoutedPart(gates, start, end)

    def _put_back(self, part: _RoutedPart) -> GateList:
        """Add swaps to a body after which every token is where it was before."""
        gates, start, end = part
        swaps = swaps_back(self.task.device, gates.nodes, dict(zip(start, end)))
        self.counts.swaps += len(swaps)
        return gates.then(write_schedule(None, end, swaps, gates.gate_set))

    def _holds_main(self, part: Body | Section) -> bool:
        if self.main is None or isinstance(part, Stretch):
            return False
        if isinstance(part, ControlFlowNode):
            return any(map(self._holds_main, part.bodies))
        return self.main[0] in part.blocks if isinstance(part, Body) else part is self.main[0]

    def _builder(self, body: Body, start: Sequence[int], backwards: bool) -> CircuitBuilder:
        frame = body.dag if body is self.task.body else empty_on_nodes(body.dag, len(start))
        return CircuitBuilder(frame, self.task.device, self.sabre, self.counts, start, backwards)
