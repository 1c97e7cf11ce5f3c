"""Routing a circuit by its marked layers: one Pauli network for each repetition of equal steps."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from ...problem.graph import Graph
from ...problem.instance import Instance
from ...problem.orders import bandwidth
from ...problem.paulis import PauliNetwork
from ...problem.routing import Routing
from ...problem.steps import Step
from ...results.labels import Labelled
from ...results.solution import Solution
from ...results.solved import Solved
from ...runtime.budget import Clock
from ...runtime.effort import SHARE_FOR_LADDER_GRAPHS
from ...solving.step_solver import StepNetwork, solve_step
from ..checking.check import check
from ..qiskit_stages import SEEDS, Routed
from ..reading.angles import sum_of_phases
from ..reading.instructions import instructions_of
from ..reading.items import Item, TokenInstruction
from ..reading.pauli_reader import PauliReader
from ..reordering.repetitions import Repetition, with_repetitions
from ..reordering.terms import plain_ladder
from ..report import BlockReport
from ..rewriting.pauli_writer import write_pauli_network
from ..token_swapping import swaps_for
from ..writing.builder import CircuitBuilder, SwapCounts
from ..writing.gate_list import GateList, Placed, append_all
from ..writing.swap_gates import write_schedule
from .better_qubits import on_better_qubits
from .cached_search import CachedSearch
from .plan import Plan
from .rewriting import usable_device
from .task import Task


def by_steps(task: Task, clock: Clock) -> Plan | None:
    """Route a circuit if all of its layers are Pauli rotations. SABRE gets the other gates."""
    sections = with_repetitions(
        task.circuit.dag, instructions_of(task.circuit.dag, task.circuit.token_of)
    )
    repetitions = [it for it in sections or () if isinstance(it, Repetition)]
    if not sections or not repetitions or not all(it.passes[0].has_couplings for it in repetitions):
        return None
    router = _RepetitionRouter(task, clock, repetitions)
    if (start := router.place(repetitions[0])) is None:
        return None
    counts, first = SwapCounts(), sections.index(repetitions[0])
    sabre = task.qiskit.changed(seed_transpiler=task.options.search.fixed_seed % SEEDS)
    before, after = (
        CircuitBuilder(task.circuit.dag, task.device, sabre, counts, start, it)
        for it in (True, False)
    )
    before.add_stretch(_items(sections[:first]))
    for are_repetitions, members in groupby(
        sections[first:], lambda it: isinstance(it, Repetition)
    ):
        if not are_repetitions:
            after.add_stretch(_items(list(members)))
        elif not all(router.add(after, it) for it in members if isinstance(it, Repetition)):
            return None

    gates, dag = before.gates.then(after.gates), task.circuit.dag.copy_empty_like()
    append_all(dag, gates.placed)
    dag.global_phase = sum_of_phases([dag.global_phase, gates.phase])
    routed = Routed(dag, before.node_of, after.node_of, counts.swaps)
    source = task.circuit.dag.copy_empty_like()
    append_all(source, router.in_chosen_order(sections))
    check(task.circuit.as_routed(source), routed)
    passes = sum(len(it.passes) for it in repetitions)
    notes = [
        f"the terms of {passes} layer{'s' * (passes > 1)} were reordered, as was allowed, and run "
        "forwards and backwards in turn as a Pauli network"
    ]
    notes += ["the time limit cut the search for that network short"] * clock.affected_result
    notes += [counts.note] * bool(counts.sabre_gates)
    plan = Plan(routed, router.reports, notes, only_blocks=not counts.sabre_gates)
    return on_better_qubits(task, plan) if counts.sabre_gates else plan


def _items(parts: Sequence[TokenInstruction | Repetition]) -> list[Item]:
    return [Item((it,), it.tokens) for it in parts if isinstance(it, TokenInstruction)]


class _RepetitionRouter:
    """Solves each kind of repetition once. A later one replays that, forwards or backwards.

    Attributes:
        reports: one for each pass that has only terms on one or two qubits.
    """

    def __init__(self, task: Task, clock: Clock, repetitions: Sequence[Repetition]) -> None:
        self._task, self._clock, self._device = task, clock, usable_device(task)
        self._left = len(set(map(_kind, repetitions)))
        self._share = 1 / self._left
        self._networks: dict[Hashable, StepNetwork] = {}
        self._swaps: dict[Hashable, BlockReport] = {}
        self._orders: dict[Repetition, Sequence[int]] = {}
        self.reports: list[BlockReport] = []

    def place(self, repetition: Repetition) -> Sequence[int] | None:
        """Solve the first repetition, and return where all tokens must be before it."""
        task, start = self._task, self._task.placements.first
        if (found := self._solve(repetition, None if task.placements.may_move else start)) is None:
            return None
        self._networks[_kind(repetition)] = found
        if task.placements.may_move:
            start = task.placements.around(dict(zip(repetition.tokens, found.network.placement)))
        return start if task.placements.suits(start) else None

    def add(self, builder: CircuitBuilder, repetition: Repetition) -> bool:
        """Write a repetition from where the tokens are, and tell whether that could be done."""
        here = tuple(builder.node_of[it] for it in repetition.tokens)
        if (
            found := self._networks.get(_kind(repetition))
            or self._solve(repetition, builder.node_of)
        ) is None:
            return False
        hops = self._device.hardware.distances
        ways = found, found.backwards(len(repetition.passes))
        nearer, other = sorted(ways, key=lambda it: hops[here, it.network.placement].sum())
        (order, network), self._networks[_kind(repetition)] = nearer, other
        if (swaps := swaps_for(self._device.hardware, dict(zip(here, network.placement)))) is None:
            return False
        builder.add(write_schedule(None, builder.node_of, swaps, self._task.device.gates))
        builder.counts.swaps += len(swaps)
        builder.add(self._gates(repetition, order, network))
        self._orders[repetition], passes = order, len(repetition.passes)
        if report := self._swaps.get(_kind(repetition)):
            gates, depth = network.num_cx // passes, network.depth // passes
            replay = replace(report, source="replayed", num_two_qubit_gates=gates, depth=depth)
            self._swaps[_kind(repetition)] = replay
            self.reports += [replace(replay, source=report.source), *[replay] * (passes - 1)]
        return True

    def in_chosen_order(
        self, sections: Sequence[TokenInstruction | Repetition]
    ) -> Iterator[Placed]:
        """Yield the input as it was placed, with ladders for the rotations of the repetitions."""
        for section in sections:
            nodes = [self._task.circuit.start[it] for it in section.tokens]
            if isinstance(section, Repetition):
                for rotation in section.rotations(self._orders[section]):
                    yield from plain_ladder(rotation, nodes)
            else:
                yield Placed(section.node.op, nodes, section.node.cargs)

    def _solve(self, repetition: Repetition, node_of: Sequence[int] | None) -> StepNetwork | None:
        start = tuple(node_of[it] for it in repetition.tokens) if node_of else None
        groups, passes = repetition.passes[0].groups, len(repetition.passes)
        step = Step(replace(self._device, start=start), len(repetition.tokens), groups, passes)
        with self._clock.part(1 / self._left) as clock:
            self._left -= 1
            routings = []
            if step.pair_terms and step.pair_terms.needs_no_line:
                pairs = [
                    (repetition.tokens[p], repetition.tokens[q]) for p, q in step.pair_terms.pairs
                ]
                graph = Graph.of(self._task.circuit.width, pairs)
                routings = list(self._route_pairs(repetition, graph, node_of, clock))
            return solve_step(step, self._task.options.search, clock, self._share, routings)

    def _route_pairs(
        self, repetition: Repetition, pairs: Graph, node_of: Sequence[int] | None, clock: Clock
    ) -> Iterator[Routing]:
        """Let the pairs meet on the whole device. These are a block's searches, and so cached."""
        task, options = self._task, self._task.options.search
        start = tuple(node_of[: task.circuit.width]) if node_of else None
        instance = Instance(task.device.graph, pairs, start, task.noise(len(repetition.passes)))
        problem = Labelled(
            instance, tuple(range(instance.hardware.size)), tuple(range(task.circuit.width))
        )
        counts_gates = options.objective == "swaps" and options.method in ("auto", "anneal")
        share = self._share * (SHARE_FOR_LADDER_GRAPHS if bandwidth(pairs) <= 3 else 1.0)
        for wanted in options, *[replace(options, objective="gates")] * counts_gates:
            search = CachedSearch(share, options.seconds and clock.remaining / 4)
            outcome = search.swaps(instance, wanted)
            solution, routing = (
                Solution(Solved(problem, outcome, wanted.objective)),
                outcome.routing,
            )
            source, size = "solved" if search.searched else "cached", len(pairs.edges)
            report = BlockReport(size, routing.num_swaps, solution, source, False, terms=size)
            self._swaps[_kind(repetition)] = report
            if all(self._device.hardware.has_edge(*it.edge) for it in outcome.schedule):
                yield replace(
                    routing, placement=tuple(routing.placement[it] for it in repetition.tokens)
                )

    def _gates(
        self, repetition: Repetition, order: Sequence[int], network: PauliNetwork
    ) -> GateList:
        read = PauliReader(len(repetition.tokens))
        for rotation in repetition.rotations(order):
            read.add_rotation(*rotation)
        read.add_phase(sum_of_phases([it.phase for it in repetition.passes]))
        instance = read.instance(self._device, None)
        return write_pauli_network(instance, network, read, self._task.device.gates)


def _kind(repetition: Repetition) -> Hashable:
    return repetition.tokens, repetition.passes[0].shape, len(repetition.passes)
