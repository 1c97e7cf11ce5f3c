"""Routing each block by the cheapest of its candidates: new solutions, and replays of old ones."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from ...results.network import Network
from ...results.solution import Solution
from ...results.solved import Solved
from ...runtime.budget import Clock
from ..price import Observable, Price
from ..reading.outline import Block
from ..report import BlockReport
from ..stand_ins import without_stand_ins
from ..token_swapping import swaps_back
from ..writing.builder import CircuitBuilder
from ..writing.gate_list import GateList, append_all, empty_on_nodes
from ..writing.network_gates import write_network
from ..writing.seams import layers_saved
from ..writing.swap_gates import add_as_written, write_schedule
from .cached_search import CachedSearch
from .candidate import Candidate
from .plan import Plan
from .replay_cache import ReplayCache, starts_at
from .solutions import BlockSolutions
from .task import Task

TIME_FOR_MAIN_BLOCK = 0.6  # Of a time limit, if other blocks will need a search too.


class Misplaced(Exception):
    """The tokens are not where the candidate that was given for a block begins."""


class BlockRouter:
    """Routes the blocks of one circuit, within one time limit for them all.

    Args:
        given: candidates for some blocks, which are taken as they are.
        clock: for their part of the time limit, if they may not take all of it.
        work: their part of the effort.

    Attributes:
        reports: for the blocks that have been written.
    """

    def __init__(
        self,
        task: Task,
        given: Mapping[Block, Candidate] | None = None,
        clock: Clock | None = None,
        work: float = 1.0,
    ) -> None:
        self.task, self._given, self._work = task, given or {}, work
        self.reports: dict[Block, BlockReport] = {}
        self._replays = ReplayCache(
            task.placements.usable, task.qiskit.level > 1 and task.body.may_merge
        )
        self._clock = clock or Clock(task.options.search.seconds)
        blocks, loose = task.body.blocks, task.body.loose_items
        self._later_share = 1 / max(1, len(blocks) - 1)
        alike = len({it.terms for it in blocks}) == 1 and all(len(it.tokens) != 2 for it in loose)
        self._one_search = alike or len(blocks) == 1

    def place(self, block: Block, swaps: Solved | None = None) -> Candidate:
        """Solve a block that chooses the placement, or rewrite the swaps that were given for it."""
        search = self._search(1.0, 1.0 if self._one_search else TIME_FOR_MAIN_BLOCK)
        start = swaps.problem.instance.start if swaps else None
        solutions = self._solutions(block, start, search)
        best = self._cheapest(block, solutions, solutions.candidates(swaps and swaps.outcome))
        if swaps is None:
            return best
        return Candidate.of(swaps._replace(networks=best.solved.networks), "given")

    def on_line(self, block: Block, placed: Candidate) -> Candidate | None:
        """Return a rival for what :meth:`place` gave, in whose frame the mixers can run."""
        solutions = self._solutions(block, None, self._search(1.0, 1.0))
        solved = solutions.on_line(placed.solved) if solutions.may_be_network() else None
        return solved and Candidate.of(solved, placed.source)

    def route(self, builder: CircuitBuilder, block: Block) -> None:
        """Write a block from where the tokens are."""
        replays, node_of = self._replays, builder.node_of
        order = replays.required_order(block, builder.backwards)

        def in_order(candidates: Iterable[Candidate]) -> list[Candidate]:
            return [it for it in candidates if order is None or order == it.order()]

        if given := self._given.get(block):
            if not (starts_at(given, block, node_of) and in_order([given])):
                raise Misplaced
            return self.write(builder, block, given)
        if ready := in_order(replays.in_place(block, node_of)):
            return self.write(builder, block, ready[0])
        left = len(self.task.body.blocks) - len(self.reports)
        time = 1.0 if self._one_search else min(1.0, 2 / (left + 1))
        search = self._search(self._later_share if replays else 1.0, time)
        solutions = self._solutions(block, node_of, search, may_be_fresh=not builder.backwards)
        candidates = in_order(replays.after_swaps(block, node_of))
        candidates += solutions.candidates() if order is None else ()
        if order is None or candidates:
            return self.write(builder, block, self._cheapest(block, solutions, candidates))
        in_time = order[::-1] if builder.backwards else order
        return builder.add_stretch([item for pair in in_time for item in block.gates[pair]])

    def write(self, builder: CircuitBuilder, block: Block, candidate: Candidate) -> None:
        """Write a block with a candidate that was chosen for it."""
        solved, replayed = candidate.solved, candidate.source == "replayed"
        candidate = candidate if replayed else candidate.only(block.gates)
        self._replays.add(block, candidate, builder.backwards)
        used = solved.networks[-1 if replayed else 0] if candidate.network else None
        if candidate.network and builder.backwards:
            # Going backwards it is the end of a block that is fixed, and its start may be fresh.
            solutions = self._solutions(block, None, self._search(self._later_share, 0.5))
            if solutions.fresh:
                used = solutions.from_fresh_start(candidate.network.reversed())
                candidate = candidate._replace(
                    network=used.network.reversed(), fresh=solutions.fresh
                )
        gates = self._gates(block, candidate, builder.node_of, builder.backwards)
        builder.add(gates)

        own_swaps = solved.outcome.routing.num_swaps
        swaps = len(candidate.swaps) + (own_swaps if used else 0)
        builder.counts.swaps += swaps
        as_solved = block.terms == solved.problem.instance.algorithm.edges
        if replayed:
            as_solved = as_solved and swaps == own_swaps and solved.problem.instance.start is None
        others = (it for it in solved.networks if it is not used)
        network = Network(solved._replace(networks=(used, *others))) if used else None
        self._report(block, gates, swaps, Solution(solved), candidate.source, as_solved, network)

    def leave_as_written(self, start: Sequence[int]) -> None:
        """Report on the blocks of a circuit that needs no swap."""
        known: dict[object, Solution] = {}
        for block in (it for it in self.task.body.blocks if not it.has_higher_terms):
            gates, source = GateList(self.task.device.gates), "replayed"
            for item in block.items:
                add_as_written(gates, item, start)
            if block.terms not in known:
                solutions = self._solutions(block, start, self._search(1.0, 1.0))
                known[block.terms], source = Solution(solutions.swaps()), solutions.source
            self._report(block, gates, 0, known[block.terms], source, True, None)

    def _report(
        self,
        block: Block,
        gates: GateList,
        swaps: int,
        solution: Solution,
        source: str,
        as_solved: bool,
        network: Network | None,
    ) -> None:
        price = self.task.prices.pricing.count(gates.placed)
        sizes = len(block.terms), price.gates, price.depth
        routing = len(block.gates), swaps, solution, source, as_solved
        self.reports[block] = BlockReport(*routing, network, *sizes)

    def _search(self, work: float, time: float) -> CachedSearch:
        limited = self.task.options.search.seconds is not None
        return CachedSearch(work * self._work, self._clock.remaining * time if limited else None)

    def _solutions(
        self,
        block: Block,
        start: Sequence[int] | None,
        search: CachedSearch,
        may_be_fresh: bool = True,
    ) -> BlockSolutions:
        left = (it for it in self.task.body.blocks if it not in self.reports)
        copies = sum(other.terms == block.terms for other in left)
        return BlockSolutions(self.task, block, start, copies, may_be_fresh, search)

    def _cheapest(
        self, block: Block, solutions: BlockSolutions, candidates: Sequence[Candidate]
    ) -> Candidate:
        """The first of equals wins."""

        def rank(candidate: Candidate) -> tuple[float, ...]:
            return self.task.prices.pricing.rank(self._price(block, candidate, solutions.copies))

        best = min(candidates, key=rank) if len(candidates) > 1 else candidates[0]
        if block in self.task.body.round_trips and (closed := solutions.round_trip(best)):
            return min(best, closed, key=rank)
        return best

    def _price(self, block: Block, candidate: Candidate, copies: int) -> Price:
        """What a block costs with a candidate, and its later copies with replays of that."""
        task = self.task
        gates = self._gates(
            block, candidate, task.placements.filled(candidate.start[: task.circuit.width]), False
        )
        end = [gates.moves.get(node, node) for node in candidate.start[: task.circuit.width]]
        price = self._price_of_gates(block, gates, Observable(dict.fromkeys(block.terms, 1), end))
        if copies == 1:
            return price
        if replays := Candidate.replays_of(candidate.solved):
            replay = replays[-1].only(block.gates)
            gates = self._gates(block, replay, task.placements.filled(replay.start), False)
            end = [gates.moves.get(node, node) for node in replay.start]
        again = Observable(dict.fromkeys(block.terms, copies), end, is_read=False, running=True)
        later = self._price_of_gates(block, gates, again)
        if task.options.search.objective == "depth" and candidate.network:
            later = later._replace(depth=later.depth - layers_saved(gates.placed, end))
        return price.plus(later, copies - 1)

    def _price_of_gates(self, block: Block, gates: GateList, observable: Observable) -> Price:
        task = self.task
        if block in task.body.round_trips:
            for operation in swaps_back(task.device, gates.nodes, gates.moves):
                gates.add_swap(*operation.edge)
        if task.device.gates.counts_cx and task.device.calibration is None:
            return task.prices.pricing.count(gates.placed)
        dag = empty_on_nodes(task.circuit.dag, task.device.graph.size)
        append_all(dag, gates.placed)
        return task.prices.pricing.price(without_stand_ins(dag), observable)

    def _gates(
        self, block: Block, candidate: Candidate, node_of: Sequence[int], backwards: bool
    ) -> GateList:
        """Spell a candidate that leads away from a placement, forwards or backwards in time."""
        task, network = self.task, candidate.network
        own_gates = None if network else block
        gates = write_schedule(own_gates, node_of, candidate.schedule, task.device.gates, backwards)
        if network is None:
            return gates
        fresh = {token: task.fresh[block][token] for token in candidate.fresh}
        if backwards:
            return write_network(block, network.reversed(), task.device, fresh).then(gates)
        return gates.then(write_network(block, network, task.device, fresh))


def block_reports(task: Task, plan: Plan) -> tuple[BlockReport, ...]:
    """Return the reports on a plan's blocks, also on those that were left as written."""
    if plan.blocks or not plan.is_as_written:
        return tuple(plan.blocks)
    blocks = BlockRouter(task)
    blocks.leave_as_written(plan.routed.start)
    return tuple(blocks.reports.values())
