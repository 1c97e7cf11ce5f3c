"""One circuit to route, with everything that the choice of its router depends on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property, partial
from itertools import pairwise
from typing import Literal

from qiskit.circuit import Gate, Qubit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import Layout

from ...problem.graph import Graph, Pair
from ...problem.noise import Noise
from ...problem.terms import Term, TermInstance
from ...results.solved import Solved
from ...runtime.budget import without_collecting
from ...runtime.options import LOSS_WEIGHTS, Options, Preserve
from ...solving.network_solver import check_terms
from ..device import Device
from ..price import Observable, Price, Pricing
from ..qiskit_stages import QiskitStages, Routed, relabelled
from ..reading.control_flow import has_exit, interacting_pairs
from ..reading.names import qiskit_name
from ..reading.outline import Block, Body, Outline, loose_gates
from ..reading.outliner import read_outline
from ..reading.sampling import seems_blockless
from .cliffords import hide_cliffords, with_cliffords_shown
from .dead_parts import Demands
from .fresh import Fresh, fresh_tokens
from .unmarking import has_marks, inlined, marks_of_terms, on_nodes, unmarked

MOST_GATES_TO_FINISH = 15_000

Synthesis = Literal["auto", "swaps", "parity"]


class LayoutOrigin(Enum):
    """Where the placement that the circuit comes with is from."""

    PINNED = auto()  # The user chose it, and it stays.
    KEPT = auto()  # Qiskit chose it, and it stays unless it forces a dead part on the circuit.
    SUGGESTED = auto()  # An earlier pass chose it, and it may change.
    OPEN = auto()  # Nobody chose it.


@dataclass(frozen=True)
class PassOptions:
    """The pass's options.

    Attributes:
        search: those that `solve` has too. Under noise its objective is ``"swaps"``.
        objective: what the pass lowers.
        names_objective: whether the user chose that.
        given: a result to use instead of solving.
        at_level_0: whether a preset pass manager of level 0 runs the pass.
        relocation_limits: the calls and trials of its search for better qubits, if it makes one.
    """

    search: Options
    objective: str
    names_objective: bool
    synthesis: Synthesis
    preserve: Preserve
    given: Solved | None
    at_level_0: bool = False
    relocation_limits: tuple[int, int] | None = None

    @property
    def prices_noise(self) -> bool:
        """Whether the objective is the result on a noisy device."""
        return self.objective in LOSS_WEIGHTS

    @property
    def keeps_gates(self) -> bool:
        """Whether no two-qubit gate may be merged or dropped: folds may extrapolate noise."""
        asks_for_networks = self.synthesis == "parity" or (self.given and self.given.networks)
        return self.at_level_0 and not asks_for_networks

    @property
    def keeps_cliffords(self) -> bool:
        """Whether Clifford gates between fences keep their order."""
        return self.synthesis != "parity" and self.given is None

    @property
    def ask_for_changes(self) -> bool:
        """Whether an option asks for more than a circuit that the device can run."""
        others = self.names_objective and self.objective != "swaps", self.synthesis == "parity"
        return any(others) or self.preserve == "state"


@dataclass(frozen=True)
class Task:
    """A circuit on all physical qubits of a device.

    Attributes:
        start: the node of each token in ``dag``.
        inputs: how many tokens are the circuit's own qubits. The rest are ancillas.
        qiskit: the stages of Qiskit's default, which this routing must not lose to.
        sabre_lays_out: whether that default lets SABRE choose the placement.
        before_layout: the circuit on tokens, if the pass got it so.
        before_marks: the user's circuit, if ``reorder_terms`` changed it.
        elided: the permutation of the swaps that the init stage left out, if any.
        is_all_kept: whether all two-qubit gates are Clifford gates that stay as they are.
    """

    dag: DAGCircuit
    start: Sequence[int]
    origin: LayoutOrigin
    inputs: int
    device: Device
    options: PassOptions
    qiskit: QiskitStages
    sabre_lays_out: bool
    before_layout: DAGCircuit | None = None
    before_marks: DAGCircuit | None = None
    elided: Layout | None = None
    is_all_kept: bool = False
    _prices: list[tuple[DAGCircuit, Price]] = field(default_factory=list, init=False)
    _counts: list[tuple[DAGCircuit, Price]] = field(default_factory=list, init=False)

    @cached_property
    def virtual(self) -> DAGCircuit:
        """The circuit on tokens as Qiskit's default would give it to SABRE: without marks."""
        dag = self.before_layout
        if dag is None:
            dag = relabelled(self.dag, self.start, range(len(self.start)))
            dag.remove_qubits(*dag.qubits[self.width :])
        if not self.has_marks:
            return dag
        dag = unmarked(dag, self.before_marks, self.elided, self.qiskit)
        keeps = self.options.keeps_cliffords
        return hide_cliffords(dag, self.device.gates.names, may_skip=False).dag if keeps else dag

    @cached_property
    def unmarked(self) -> DAGCircuit:
        """The same on physical qubits."""
        return on_nodes(self.virtual, self.start) if self.has_marks else self.dag

    def as_listed(self) -> Task:
        """Return the task that the pass would have had without marks."""
        before_layout = None if self.before_layout is None else self.virtual
        return replace(self, dag=self.unmarked, before_layout=before_layout, before_marks=None)

    def with_pair_marks(self) -> Task:
        """Return the task in which only the gates on pairs may change places, as blocks do."""
        if not marks_of_terms(self.dag):
            return self
        before_layout = self.before_layout and inlined(self.before_layout, keeps_pairs=True)
        return replace(self, dag=inlined(self.dag, keeps_pairs=True), before_layout=before_layout)

    @cached_property
    def has_marks(self) -> bool:
        """Whether some terms may run in any order."""
        return self.before_marks is not None or has_marks(self.dag)

    @cached_property
    def why_swaps(self) -> str | None:
        """Why blocks are not written as networks, or ``None`` if they may be."""
        gates, options = self.device.gates, self.options
        if options.synthesis == "swaps":
            return "synthesis='swaps' routes pairs only"
        if options.keeps_gates:
            return "optimization level 0 keeps every two-qubit gate, unless synthesis='parity'"
        if self.is_all_kept:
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
    def pricing(self) -> Pricing:
        """What prices gates for this circuit."""
        return Pricing(self.device, self.qiskit, self.options.objective)

    def price(self, routed: Routed) -> Price:
        """Return what a routing of the whole circuit costs once Qiskit has finished it."""

        def price() -> Price:
            # Finding the blocks takes time, and only the loss needs them.
            read = self.observable(routed.end) if self.device.calibration else Observable({}, ())
            return self.pricing.price(with_cliffords_shown(routed.dag), read)

        return _once(self._prices, routed.dag, price)

    def placed(self, start: Sequence[int]) -> Routed:
        """Return the circuit as it was written, with its tokens on some physical qubits."""
        return Routed(relabelled(self.unmarked, self.start, start), start, start, 0)

    def count(self, routed: Routed) -> Price:
        """Return its two-qubit gates and layers as it stands."""
        return _once(self._counts, routed.dag, partial(self.pricing.count_circuit, routed.dag))

    def observable(self, end: Sequence[int]) -> Observable:
        """Return what is read from the circuit, if its tokens end on some physical qubits."""
        terms = Counter(term for block in self.circuit.blocks for term in block.terms)
        in_blocks = sum(count * (len(term) - 1) for term, count in terms.items())
        loose = loose_gates(self.circuit.leaves)
        if self.has_layers:  # Their CX come with large rotations, so parities say nothing.
            terms = Counter(dict.fromkeys(terms, 0))
        return Observable(terms, end[: self.width], in_blocks / max(1, in_blocks + loose))

    def noise(self, layers: int) -> Noise | None:
        """Return the noise for the search of a block that runs some times."""
        if (noise := self.device.noise) is None:
            return None
        if self.options.prices_noise:
            return replace(noise, layers=layers, loss_weight=LOSS_WEIGHTS[self.options.objective])
        return replace(noise, waiting=(0.0,) * len(noise.waiting))

    @cached_property
    def outline(self) -> Outline:
        """The circuit as it was read."""
        obstacle = partial(_obstacle, self.why_swaps, self.device.graph)
        may_replace = self.device.gates.is_universal and not self.options.keeps_gates

        def read(dag: DAGCircuit) -> Outline:
            with without_collecting(True):
                return read_outline(dag, self.token_of, may_replace, obstacle)

        if self.is_all_kept or marks_of_terms(self.dag):
            return Outline(Body(self.dag, [], 0.0), [], False)
        if not self.has_marks and seems_blockless(self.dag, lambda it: read(it).circuit):
            note = "only samples of this long circuit were searched for blocks, and they had few"
            return Outline(Body(self.dag, [], 0.0), [partial(list, [note])], False)
        return read(self.dag)

    @cached_property
    def token_of(self) -> dict[Qubit, int]:
        """The token that each qubit of ``dag`` begins with."""
        qubits = self.dag.qubits
        return {qubits[node]: token for token, node in enumerate(self.start)}

    @property
    def circuit(self) -> Body:
        """Its blocks and stretches, on tokens."""
        return self.outline.circuit

    @cached_property
    def has_layers(self) -> bool:
        """Whether some block is a layer of gates that the user lets run in any order."""
        return self.has_marks and not all(block.commutes for block in self.circuit.blocks)

    @cached_property
    def merges_gates(self) -> bool:
        """Whether Qiskit's later stages will merge gates on one pair across a mixer."""
        leaves = self.circuit.leaves
        ends = [k for k, leaf in enumerate(leaves) if isinstance(leaf, Block)] or [0]
        items = (item for leaf in leaves[ends[0] : ends[-1] + 1] for item in leaf.items)
        nodes = (node for item in items for node, _ in item.parts)
        return self.qiskit.level >= 2 and not any(
            qiskit_name(node) == "barrier" or node.is_parameterized() for node in nodes
        )

    @cached_property
    def has_exit(self) -> bool:
        """Whether some loop can be left early."""
        return any(has_exit(node.op) for node in self.dag.control_flow_op_nodes())

    @cached_property
    def width(self) -> int:
        """How many tokens, from the first on, need a place."""
        return max([self.inputs, *(1 + token for token in self._busy_tokens())])

    def _busy_tokens(self, ignore: Sequence[str] = ()) -> list[int]:
        idle = set(self.dag.idle_wires(list(ignore) or None))
        return [token for qubit, token in self.token_of.items() if qubit not in idle]

    @cached_property
    def fresh(self) -> dict[Block, Fresh]:
        """For each block, the tokens of which only the state |+⟩ must be kept."""
        wanted = self.options.preserve == "state" and self.why_swaps is None
        return fresh_tokens(self.circuit, self.width) if wanted else {}

    @cached_property
    def pairs(self) -> list[Pair]:
        """The tokens of each two-qubit gate, as the circuit is written."""
        pairs: list[Pair] = []
        token_of = self.token_of
        for node in *self.dag.two_qubit_ops(), *self.dag.multi_qubit_ops():
            tokens = [token_of[qubit] for qubit in node.qargs]
            if len(tokens) == 2 and (node.is_standard_gate() or isinstance(node.op, Gate)):
                pairs.append((tokens[0], tokens[1]))
            else:
                pairs += interacting_pairs(node.op, tokens)
        return pairs

    @property
    def is_long(self) -> bool:
        """Whether letting Qiskit finish a routing, only to price it, takes seconds."""
        return len(self.pairs) > MOST_GATES_TO_FINISH

    @cached_property
    def demands(self) -> Demands:
        """What a placement must offer so that the circuit can do without dead parts."""
        links = set(self.pairs)
        for node in self.dag.control_flow_op_nodes():  # SABRE cannot split a body.
            links.update(pairwise(self.token_of[qubit] for qubit in node.qargs))
        return Demands(self.device, self._busy_tokens(["barrier"]), links)

    @cached_property
    def room(self) -> list[int] | None:
        """A placement that is allowed and needs no dead part, if there is one."""
        if not self.device.has_dead_parts or self.demands.met_by(self.start):
            return list(self.start)
        return None if self.origin is LayoutOrigin.PINNED else self.demands.placement(self.start)

    @cached_property
    def may_move(self) -> bool:
        """Whether the router chooses the placement."""
        if self.origin is LayoutOrigin.KEPT:
            return self.room not in (None, list(self.start))
        return self.origin is not LayoutOrigin.PINNED

    @property
    def usable(self) -> Graph:
        """The couplers that work, or all if the circuit cannot do without the others."""
        return self.device.graph if self.room is None else self.device.live

    def suits(self, start: Sequence[int]) -> bool:
        """Tell whether the circuit can be routed on the usable parts from a placement."""
        if self.device.has_dead_parts and self.room is not None:
            return self.demands.met_by(start)
        return self.apart(start) is None

    def fits(self, graph: Graph, start: Sequence[int] | None = None) -> bool:
        """Tell whether the circuit needs no swap as it stands, or from another placement."""
        node_of = start or self.start
        return all(graph.has_edge(node_of[p], node_of[q]) for p, q in self.pairs)

    def apart(self, start: Sequence[int]) -> Pair | None:
        """Return two tokens with a gate that no swaps can bring together from a placement."""
        part = self.device.graph.component_of
        return next(((p, q) for p, q in self.pairs if part[start[p]] != part[start[q]]), None)

    def around(self, node_of: dict[int, int]) -> list[int]:
        """Extend a placement of some tokens. The others go close by, and the ancillas last."""
        hops, size = self.usable.spread(node_of.values()), len(self.start)
        free = iter(
            sorted(set(range(size)) - set(node_of.values()), key=lambda it: hops.get(it, size))
        )
        return [node_of[token] if token in node_of else next(free) for token in range(size)]

    def filled(self, placement: Sequence[int]) -> list[int]:
        """Extend a placement of the first tokens to the ancillas."""
        taken = set(placement)
        ancillas_first = [*self.start[self.width :], *self.start[: self.width]]
        return [*placement, *(node for node in ancillas_first if node not in taken)]


def _once(
    known: list[tuple[DAGCircuit, Price]], dag: DAGCircuit, find: Callable[[], Price]
) -> Price:
    """A circuit has no hash."""
    if (price := next((price for it, price in known if it is dag), None)) is None:
        known.append((dag, price := find()))
    return price


def _obstacle(why_swaps: str | None, hardware: Graph, terms: tuple[Term, ...]) -> str | None:
    if why_swaps is None:
        try:
            check_terms(TermInstance(hardware, hardware.size, terms))
        except ValueError as error:
            return str(error).split(";")[0]
    return why_swaps
