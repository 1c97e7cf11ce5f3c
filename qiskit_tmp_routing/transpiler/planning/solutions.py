"""Solving one block in each of the ways that may turn out cheapest on the target."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...parity.plain_starts import from_schedule
from ...problem.network import ParityNetwork, verify_network
from ...problem.network_bounds import gate_bound
from ...problem.schedule import SWAP_COST
from ...problem.terms import TermInstance
from ...results.labels import Labelled
from ...results.outcome import NetworkOutcome, Outcome
from ...results.solved import Solved
from ...solving.network_solver import line_networks
from ..reading.angles import is_odd_quarter
from ..reading.outline import Block
from ..token_swapping import swaps_back
from .cached_search import CachedSearch
from .candidate import Candidate, needed_part
from .task import Task

SECOND_SEARCH = 0.5  # The part of a block's work for a search that follows a whole one.


class BlockSolutions:
    """The new solutions for one block.

    Args:
        start: the physical qubit of each token, if the block cannot choose.
        copies: how many blocks with these terms are yet to be written, this one included.
        may_be_fresh: whether tokens that reach the block in |+⟩ may be used as such.

    Attributes:
        fresh: those tokens.
    """

    def __init__(
        self,
        task: Task,
        block: Block,
        start: Sequence[int] | None,
        copies: int,
        may_be_fresh: bool,
        search: CachedSearch,
    ) -> None:
        self.task, self.block, self.copies, self.search = task, block, copies, search
        self.options, device = task.options.search, task.device
        in_plus = task.fresh.get(block, {}) if may_be_fresh else {}
        self.fresh = frozenset(token for term in block.terms for token in term if token in in_plus)
        pinned = None if start is None else tuple(start[: task.circuit.width])
        self.instance = TermInstance(
            device.graph, task.circuit.width, block.terms, pinned, task.noise(copies)
        )

    @property
    def source(self) -> str:
        """What the report says of the solutions so far."""
        return "solved" if self.search.searched else "cached"

    def candidates(self, swaps: Outcome | None = None) -> list[Candidate]:
        """Return all solutions, the user's own gates first so that they win a tie.

        Args:
            swaps: a routing of the block to rewrite, in place of a search for one.
        """
        if not self.block.commutes:
            found = list(self._for_any_order())
        elif not self.may_be_network():
            found = [self.swaps()]
        else:
            found = [self._in_place()] if self._is_in_place() else list(self._networks(swaps))
            if self.task.options.synthesis == "auto" and not self.block.has_higher_terms:
                found.insert(0, found[0]._replace(networks=()))
        return [Candidate.of(solved, self.source) for solved in found]

    def swaps(self) -> Solved:
        """Return the swap routing alone."""
        return self._labelled(self.search.swaps(self.instance.pairs, self.options))

    def on_line(self, solved: Solved) -> Solved | None:
        """Return a network in whose frame the mixers can run, which saves layers between copies."""
        instance = replace(self.instance, fresh=self.fresh)
        if self.copies < 2 or not (found := line_networks(instance, self.options)):
            return None
        return solved._replace(networks=(*found[:-1], replace(found[-1], instance=self.instance)))

    def may_be_network(self) -> bool:
        """Tell whether the options, the target and the block's gates allow one."""
        is_allowed = self.block.commutes and self.task.why_no_networks is None
        return is_allowed and not self._would_lose_angles()

    def from_fresh_start(self, network: ParityNetwork, part: float = 1.0) -> NetworkOutcome:
        """Shorten a network by using that its tokens start in |+⟩. It keeps its end."""
        instance = replace(self.instance, fresh=self.fresh, noise=self.task.noise(1))
        return self.search.between_ends(instance, network, self.options, part * SECOND_SEARCH)

    def round_trip(self, candidate: Candidate) -> Candidate | None:
        """Rewrite a new solution together with the swaps that put its qubits back, if it may be."""
        solved, task = candidate.solved, self.task
        if candidate.source == "replayed" or not self.may_be_network():
            return None
        open_ended = (solved.networks or (self._spelled(solved.outcome),))[-1].network
        moves = verify_network(self.instance, open_ended).moves
        if not (back := swaps_back(task.device, set(open_ended.nodes), moves)):
            return None
        home, swaps = open_ended.placement, from_schedule(open_ended.final_placement, back)
        instance = replace(self.instance, start=home)
        closed = ParityNetwork(home, open_ended.gates + swaps.gates, home)
        outcome = self.search.between_ends(instance, closed, self.options, 1.0)
        return Candidate.of(solved._replace(networks=(outcome,)), self.source)

    def _is_in_place(self) -> bool:
        """Whether all terms are on couplers already, so that a search would gain nothing.

        A network can only save gates within as few layers where three qubits are all coupled.
        """
        start, pairs = self.instance.start, self.instance.pairs.algorithm
        asked = self.options.objective == "gates" or self.task.options.synthesis == "parity"
        if start is None or self.block.has_higher_terms or self.fresh or asked:
            return False
        around = list(map(set, pairs.neighbours))
        return all(
            self.task.placements.usable.has_edge(start[p], start[q])
            and around[p].isdisjoint(around[q])
            for p, q in pairs.edges
        )

    def _in_place(self) -> Solved:
        solved = self.swaps()
        return solved._replace(networks=(self._spelled(solved.outcome),))

    def _would_lose_angles(self) -> bool:
        block = self.block
        gates = (node for item in block.items for node, _ in item.parts)
        return not (block.has_higher_terms or self.fresh) and self.task.would_lose_angles(gates)

    def _for_any_order(self) -> Iterator[Solved]:
        """A swap after a general gate is free, so more swaps may be fewer gates."""
        again = self._may_count_gates() and self.options.objective == "swaps"
        first = self.search.swaps(self.instance.pairs, self.options, 0.5 if again else 1.0)
        yield self._labelled(first)
        general = all(gate.cost == SWAP_COST for gate in self.block.pair_gates.values())
        if again and not all(general and it.gate for it in first.schedule if it.swap):
            for_gates = replace(self.options, objective="gates")
            second = self.search.swaps(self.instance.pairs, for_gates)
            yield self._labelled(second)._replace(objective="gates")

    def _networks(self, swaps: Outcome | None) -> Iterator[Solved]:
        options, search, block = self.options, self.search, self.block
        assert block.polynomial is not None
        angles, only_pairs = block.polynomial.angles, not block.has_higher_terms
        like_cz = only_pairs and any(is_odd_quarter(angles[term]) for term in block.terms)
        # Where a coupling or a swap is one gate, the best swaps are hard to beat, so seek them.
        swaps_compete = like_cz or (only_pairs and not self.task.device.gates.counts_cx)
        asks_for_swaps = options.method not in ("auto", "anneal") or options.objective == "steps"
        part = 1.0
        if swaps is None and (swaps_compete or asks_for_swaps):
            swaps = search.swaps(self.instance.pairs, options, 0.5)
            part = SECOND_SEARCH if swaps_compete else 1.0
        routings = [swaps] if swaps and swaps_compete else []
        if like_cz and self._may_count_gates() and swaps and swaps.routing.num_swaps:
            routings.append(
                search.swaps(self.instance.pairs, replace(options, objective="gates"), 0.5)
            )

        # Later copies replay the network, and for them it must be right on any state.
        replayed = bool(self.fresh) and self.copies > 1
        instance = self.instance if replayed else replace(self.instance, fresh=self.fresh)
        found, outcome = search.network(instance, options, swaps, part, 0.6 if replayed else 1.0)
        first = [self.from_fresh_start(outcome.network, part)] if replayed else []
        solved = self._labelled(swaps or found)
        yield solved._replace(networks=(*first, outcome))
        for routing in routings:
            yield solved._replace(networks=(self._spelled(routing),))
        if options.objective == "depth" and (on_line := self.on_line(solved)):
            yield on_line

    def _spelled(self, routing: Outcome) -> NetworkOutcome:
        """A swap routing as it is. As a network its gates are written in their shortest form."""
        network = from_schedule(routing.routing.placement, needed_part(routing.schedule))
        objective = "depth" if self.options.objective == "depth" else "gates"
        claims = objective, gate_bound(self.instance), False
        history = routing.engine, routing.seconds, routing.notes
        return NetworkOutcome(self.instance, network, *claims, *history)

    def _may_count_gates(self) -> bool:
        options = self.options
        return options.method in ("auto", "anneal") and options.objective in ("swaps", "steps")

    def _labelled(self, outcome: Outcome) -> Solved:
        pairs = self.instance.pairs
        labels = tuple(range(pairs.hardware.size)), tuple(range(self.task.circuit.width))
        return Solved(Labelled(pairs, *labels), outcome, self.options.objective)
