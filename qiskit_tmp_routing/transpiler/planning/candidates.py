"""Solving one block in the ways that suit the target, and keeping the cheapest."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...parity.plain_starts import from_schedule
from ...problem.network import ParityNetwork, verify_network
from ...problem.network_bounds import gate_bound
from ...problem.schedule import SWAP_COST
from ...problem.terms import TermInstance
from ...results.labels import Labelled
from ...results.outcome import NetworkOutcome, Outcome
from ...results.solved import Solved, Synthesized
from ...runtime.options import Options
from ...solving.network_solver import line_networks
from ...solving.swap_solver import LOSS_OF_DEAD_PART
from ..costs import count, measure
from ..reading.segments import Layer, Segment
from ..stand_ins import without_stand_ins
from ..writing.network_gates import is_cz_angle, write_network
from ..writing.pieces import Piece, append_all, empty_on_nodes
from ..writing.seams import layers_saved
from ..writing.swap_gates import write_schedule
from .block_solver import BlockSolver
from .replay import way_back, without_idle_tail
from .task import Task

SECOND_SEARCH = 0.5  # The part of a block's work for a search that follows a whole one.


class Candidates:
    """The ways to write one block.

    Args:
        start: the node of each token, if the block cannot choose.
        fresh: the tokens that the block may take to be in |+⟩.
    """

    def __init__(
        self,
        task: Task,
        block: Segment,
        start: Sequence[int] | None,
        fresh: frozenset[int],
        solver: BlockSolver,
    ) -> None:
        self.task, self.block, self.fresh, self.solver = task, block, fresh, solver
        self.options, device = task.wishes.options, task.device
        pinned = None if start is None else tuple(start[: task.width])
        self.instance = TermInstance(device.graph, task.width, block.parities, pinned, device.noise)
        self.copies = sum(other.parities == block.parities for other in task.circuit.blocks)

    def best(self, swaps: Outcome | None = None) -> Solved:
        """Return the swap routing, with networks if those are to be written.

        ``swaps`` is a routing of the block to rewrite, in place of a search for one.
        """
        if isinstance(self.block, Layer):
            return self._best_for_layer(self.block)
        if self.task.why_swaps is not None or self._would_lose_angles():
            return self.swaps()
        found = self._in_place() if self._is_in_place() else self._with_networks(swaps)
        if self.task.wishes.synthesis == "auto" and self.block.kind == "pairs":
            found.insert(0, found[0]._replace(networks=()))  # A tie keeps the user's own gates.
        best = min(found, key=self._cost) if len(found) > 1 else found[0]
        if self.block in self.task.circuit.round_trips:
            return min(best, self._round_trip(best), key=self._cost)
        return best

    def swaps(self) -> Solved:
        """Return the swap routing alone."""
        return self._result(self.solver.swaps(self.instance.pairs, self.options))

    def _is_in_place(self) -> bool:
        """Whether all terms are on couplers already, and no search would find fewer layers.

        A network can only save gates within those layers where three qubits are all coupled.
        """
        start, pairs = self.instance.start, self.instance.pairs.algorithm
        if start is None or self.block.kind != "pairs" or self.fresh:
            return False
        around = list(map(set, pairs.neighbours))
        asked = self.options.objective == "gates" or self.task.wishes.synthesis == "parity"
        return not asked and all(
            self.task.usable.has_edge(start[p], start[q]) and around[p].isdisjoint(around[q])
            for p, q in pairs.edges
        )

    def _in_place(self) -> list[Solved]:
        routing = self.solver.swaps(self.instance.pairs, self.options)
        return [self._result(routing)._replace(networks=(self._spelled(routing),))]

    def _round_trip(self, solved: Solved) -> Solved:
        """Rewrite a block together with the swaps that put its qubits back."""
        open_ended = (solved.networks or (self._spelled(solved.outcome),))[-1].outcome.network
        moves = verify_network(self.instance, open_ended).moves
        back = way_back(self.task.device, set(open_ended.nodes), moves)
        if not back:
            return solved
        home, swaps = open_ended.placement, from_schedule(open_ended.final_placement, back)
        instance = replace(self.instance, start=home)
        closed = ParityNetwork(home, open_ended.gates + swaps.gates, home)
        outcome = self.solver.between_ends(instance, closed, for_networks(self.options), 1.0)
        return solved._replace(networks=(Synthesized(instance, outcome),))

    def _would_lose_angles(self) -> bool:
        """Unbound ``rzz`` keep the user's angles, but from level 2 on a network's CZ would not."""
        task, block = self.task, self.block
        free_choice = task.wishes.synthesis == "auto" and block.kind == "pairs" and not self.fresh
        if not (free_choice and task.device.gates.has_open_rzz and task.qiskit.level >= 2):
            return False
        gates = (node for item in block.items for node, _ in item.parts)
        return any(node.name == "rzz" and node.is_parameterized() for node in gates)

    def _best_for_layer(self, layer: Layer) -> Solved:
        """A swap after a general gate is free, so more swaps may be fewer gates."""
        again = self._may_count_gates() and self.options.objective == "swaps"
        first = self.solver.swaps(self.instance.pairs, self.options, 0.5 if again else 1.0)
        found = [self._result(first)]
        swaps = [operation for operation in first.schedule if operation.swap]
        general = all(gate.cost == SWAP_COST for gate in layer.gates.values())
        if again and not all(general and operation.gate for operation in swaps):
            second = self.solver.swaps(
                self.instance.pairs, replace(self.options, objective="gates")
            )
            found.append(self._result(second)._replace(objective="gates"))
        return min(found, key=self._cost)

    def _with_networks(self, swaps: Outcome | None) -> list[Solved]:
        options, solver, angles = self.options, self.solver, self.block.polynomial.angles
        only_pairs = self.block.kind == "pairs"
        like_cz = only_pairs and any(is_cz_angle(angles[term]) for term in self.block.parities)
        # Where a coupling or a swap is one gate, the best swaps are hard to beat, so seek them.
        swaps_compete = like_cz or (only_pairs and not self.task.device.gates.counts_cx)
        asks_for_swaps = options.method not in ("auto", "anneal") or options.objective == "steps"
        part = 1.0
        if swaps is None and (swaps_compete or asks_for_swaps):
            swaps = solver.swaps(self.instance.pairs, options, 0.5)
            part = SECOND_SEARCH if swaps_compete else 1.0
        routings = [swaps] if swaps and swaps_compete else []
        if like_cz and self._may_count_gates() and swaps and swaps.routing.num_swaps:
            fusing = replace(options, objective="gates")
            routings.append(solver.swaps(self.instance.pairs, fusing, 0.5))

        # Later layers play the network again, and for them it must be a unitary one.
        replayed = bool(self.fresh) and self.copies > 1
        instance = self.instance if replayed else replace(self.instance, fresh=self.fresh)
        rewriting = for_networks(options)
        found, outcome = solver.network(instance, rewriting, swaps, part, 0.6 if replayed else 1.0)
        networks = [Synthesized(instance, outcome)]
        if replayed:
            first = replace(instance, fresh=self.fresh)
            shorter = solver.between_ends(first, outcome.network, rewriting, part * SECOND_SEARCH)
            networks.insert(0, Synthesized(first, shorter))
        solved = self._result(swaps or found)
        spelled = [solved._replace(networks=(self._spelled(routing),)) for routing in routings]
        return [solved._replace(networks=tuple(networks)), *spelled, *self._on_a_line(solved)]

    def _on_a_line(self, solved: Solved) -> list[Solved]:
        """The network whose seams close, where depth over several layers is what counts."""
        if self.options.objective != "depth" or self.copies < 2:
            return []
        fresh = replace(self.instance, fresh=self.fresh)
        outcomes = line_networks(fresh, self.options)
        networks = tuple(map(Synthesized, (fresh, self.instance)[-len(outcomes) :], outcomes))
        return [solved._replace(networks=networks)] if networks else []

    def _spelled(self, routing: Outcome) -> Synthesized:
        """A swap routing as it is. As a network its gates are written in their shortest form."""
        network = from_schedule(routing.routing.placement, without_idle_tail(routing.schedule))
        objective = "depth" if self.options.objective == "depth" else "gates"
        bound, seconds = gate_bound(self.instance), routing.seconds
        outcome = NetworkOutcome(
            network, objective, bound, False, routing.engine, seconds, routing.notes
        )
        return Synthesized(self.instance, outcome)

    def _may_count_gates(self) -> bool:
        options = self.options
        return options.method in ("auto", "anneal") and options.objective in ("swaps", "steps")

    def _result(self, outcome: Outcome) -> Solved:
        pairs = self.instance.pairs
        labels = tuple(range(pairs.hardware.size)), tuple(range(self.task.width))
        return Solved(Labelled(pairs, *labels), outcome, self.options.objective)

    def _cost(self, solved: Solved) -> tuple[float, ...]:
        """What the block and its copies cost on the target."""
        task, block, device = self.task, self.block, self.task.device
        pieces, end = [], solved.outcome.routing.reversed().placement
        for instance, outcome in solved.networks:
            fresh = {token: task.fresh[block][token] for token in instance.fresh}
            pieces.append(write_network(block, outcome.network, device, fresh))
            end = outcome.network.final_placement
        if not pieces:
            start = task.filled(solved.outcome.routing.placement)
            schedule = without_idle_tail(solved.outcome.schedule)
            pieces.append(write_schedule(block, start, schedule, device.gates))
        if block in task.circuit.round_trips:
            for operation in way_back(device, pieces[-1].nodes, pieces[-1].moves):
                pieces[-1].add_swap(*operation.edge)
        figures = [self._figures(piece) for piece in pieces]
        loss, gates, depth = (a + (self.copies - 1) * b for a, b in zip(figures[0], figures[-1]))
        if self.options.objective == "depth" and self.copies > 1 and solved.networks:
            depth -= (self.copies - 1) * layers_saved(pieces[-1].placed, end)
        loss += sum(min(self.instance.pairs.node_loss[node], LOSS_OF_DEAD_PART) for node in end)
        loss = round(loss, 9)
        return (depth, loss, gates) if self.options.objective == "depth" else (loss, gates, depth)

    def _figures(self, piece: Piece) -> tuple[float, int, int]:
        """The loss, which without error rates is the gates again; the gates; and their depth."""
        device, edge_loss = self.task.device, self.instance.pairs.edge_loss
        if device.gates.counts_cx:
            cost = count(piece.placed, device)
        else:
            dag = empty_on_nodes(self.task.dag, device.graph.size)
            append_all(dag, piece.placed)
            cost = measure(without_stand_ins(dag), device, self.task.qiskit)
        loss = sum(n * min(edge_loss[edge], LOSS_OF_DEAD_PART) for edge, n in cost.on_edge.items())
        return loss, cost.gates, cost.depth


def for_networks(options: Options) -> Options:
    """Return the options for rewriting, which the integer programs have no part in."""
    return replace(options, method="auto") if options.uses_ip else options
