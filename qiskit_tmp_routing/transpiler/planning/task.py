"""One circuit to route, with what the options and the target allow to be done to it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ...problem.graph import Graph
from ...problem.noise import Noise
from ...problem.terms import Term, TermInstance
from ...runtime.budget import Clock, without_collecting
from ...runtime.options import LOSS_WEIGHTS
from ...solving.network_solver import check_terms
from ..device import Device
from ..lazy import Lazy
from ..price import Pricing
from ..qiskit_stages import QiskitStages
from ..reading.names import qiskit_name
from ..reading.outline import Block, Body, Outline
from ..reading.outliner import read_outline
from ..reading.sampling import seems_blockless
from .fresh import Fresh, fresh_tokens
from .input_circuit import InputCircuit
from .pass_options import PassOptions
from .placements import LayoutOrigin, Placements
from .routing_prices import RoutingPrices
from .unmarking import marks_of_terms


@dataclass(frozen=True)
class Task:
    """Joins the circuit's facts, its placements and its prices.

    Attributes:
        origin: of the placement that the circuit came with.
        qiskit: the stages of Qiskit's default, which this routing must not lose to.
        sabre_lays_out: whether that default lets SABRE choose the placement.
    """

    circuit: InputCircuit
    origin: LayoutOrigin
    device: Device
    options: PassOptions
    qiskit: QiskitStages
    sabre_lays_out: bool

    @cached_property
    def placements(self) -> Placements:
        """Where the circuit may go."""
        return Placements(self.circuit, self.device, self.origin)

    @cached_property
    def prices(self) -> RoutingPrices:
        """What its routings cost."""
        pricing = Pricing(self.device, self.qiskit, self.options.objective)
        return RoutingPrices(pricing, self._reading, self.circuit.width)

    def searching(self, clock: Clock, time: float, **options: Any) -> Task:
        """Return it with a part of the time that is left, and another effort or seed."""
        search = self.options.search
        limit = None if search.seconds is None else clock.remaining * time
        search = replace(search, time_limit=limit, **options)
        other = replace(self, options=replace(self.options, search=search))
        # These take time, and do not depend on the search.
        vars(other).update(placements=self.placements, prices=self.prices, _reading=self._reading)
        return other

    def noise(self, layers: int) -> Noise | None:
        """Return the noise for the search of a block that runs some times."""
        if (noise := self.device.noise) is None:
            return None
        if self.options.prices_noise:
            return replace(noise, layers=layers, loss_weight=LOSS_WEIGHTS[self.options.objective])
        return replace(noise, waiting=(0.0,) * len(noise.waiting))

    @cached_property
    def why_no_networks(self) -> str | None:
        """Why blocks are written with swaps alone, or ``None`` if they may become networks."""
        gates, options = self.device.gates, self.options
        if options.synthesis == "swaps":
            return "synthesis='swaps' routes pairs only"
        if options.keeps_gates:
            return "optimization level 0 keeps every two-qubit gate, unless synthesis='parity'"
        if self.circuit.is_all_kept:
            return "Clifford gates are kept, unless synthesis='parity'"
        if not gates.takes_networks:
            return "the basis cannot express the cx and rz of a parity network"
        if options.synthesis == "parity" or (options.given and options.given.networks):
            return None
        if options.search.uses_ip:
            return "the integer programs route pairs only"
        return None if gates.names else "give basis gates or a target, or synthesis='parity'"

    def would_lose_angles(self, gates: Iterable[DAGOpNode]) -> bool:
        """Whether Qiskit would turn a network for some gates into ``rzz`` at angles of its choice.

        Someone who writes ``rzz`` with unbound angles has chosen a range that the device can run.
        """
        is_open = self.options.synthesis == "auto" and self.device.gates.has_open_rzz
        if not is_open or self.qiskit.level < 2:
            return False
        return any(qiskit_name(node) == "rzz" and node.is_parameterized() for node in gates)

    @cached_property
    def _reading(self) -> Lazy[Outline]:
        """It must not refer to the task: a cycle would keep every priced circuit in memory."""
        may_replace = self.device.gates.is_universal and not self.options.keeps_gates
        obstacle = partial(_obstacle, self.device.graph, self.why_no_networks)
        return Lazy(partial(_read, self.circuit, may_replace, obstacle))

    @property
    def outline(self) -> Outline:
        """The circuit as it was read."""
        return self._reading()

    @property
    def body(self) -> Body:
        """Its blocks and stretches, on tokens."""
        return self.outline.circuit

    @cached_property
    def fresh(self) -> dict[Block, Fresh]:
        """For each block, the tokens of which only the state |+⟩ must be kept."""
        wanted = self.options.preserve == "state" and self.why_no_networks is None
        return fresh_tokens(self.body, self.circuit.width) if wanted else {}


def _read(
    circuit: InputCircuit, may_replace: bool, obstacle: Callable[[tuple[Term, ...]], str | None]
) -> Outline:
    def read(dag: DAGCircuit) -> Outline:
        with without_collecting(True):
            return read_outline(dag, circuit.token_of, may_replace, obstacle)

    unread = Body(circuit.dag, [], 0.0)
    if circuit.is_all_kept or marks_of_terms(circuit.dag):
        return Outline(unread, [], False)
    if not circuit.has_marks and seems_blockless(circuit.dag, lambda it: read(it).circuit):
        note = "only samples of this long circuit were searched for blocks, and they had few"
        return Outline(unread, [partial(list, [note])], False)
    return read(circuit.dag)


def _obstacle(hardware: Graph, why_no_networks: str | None, terms: tuple[Term, ...]) -> str | None:
    """Why some terms cannot become a network, if they cannot."""
    if why_no_networks is None:
        try:
            check_terms(TermInstance(hardware, hardware.size, terms))
        except ValueError as error:
            return str(error).split(";")[0]
    return why_no_networks
