"""The circuit that the pass was given: what is true of it on any device and under any option."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qiskit.circuit import Gate, Qubit
from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Pair
from ..qiskit_stages import Routed, relabelled
from ..reading.control_flow import has_exit, interacting_pairs
from .unmarking import Unmarker, has_marks, inlined, marks_of_terms, on_nodes

MOST_GATES_TO_FINISH = 15_000


@dataclass(frozen=True)
class InputCircuit:
    """A circuit on all physical qubits of a device.

    Attributes:
        start: the node of each token in ``dag``.
        inputs: how many tokens are the circuit's own qubits. The rest are ancillas.
        before_layout: the circuit on tokens, if the pass got it so.
        unmarker: what restores the listed order of terms that may run in any.
        is_all_kept: whether all two-qubit gates are Clifford gates that stay as they are.
    """

    dag: DAGCircuit
    start: Sequence[int]
    inputs: int
    before_layout: DAGCircuit | None
    unmarker: Unmarker
    is_all_kept: bool = False

    def replaced(self, dag: DAGCircuit, before_layout: DAGCircuit | None = None) -> InputCircuit:
        """Return other gates on the same qubits."""
        unmarker = self.unmarker._replace(original=None)
        return replace(self, dag=dag, before_layout=before_layout, unmarker=unmarker)

    @cached_property
    def has_marks(self) -> bool:
        """Whether some terms may run in any order."""
        return self.unmarker.original is not None or has_marks(self.dag)

    @cached_property
    def virtual(self) -> DAGCircuit:
        """The circuit on tokens as Qiskit's default would give it to SABRE: without marks."""
        dag = self.before_layout
        if dag is None:
            dag = relabelled(self.dag, self.start, range(len(self.start)))
            dag.remove_qubits(*dag.qubits[self.width :])
        return self.unmarker.unmarked(dag) if self.has_marks else dag

    @cached_property
    def unmarked(self) -> DAGCircuit:
        """The same on physical qubits."""
        return on_nodes(self.virtual, self.start) if self.has_marks else self.dag

    def as_listed(self) -> InputCircuit:
        """Return the circuit that the pass would have had without marks."""
        return self.replaced(self.unmarked, None if self.before_layout is None else self.virtual)

    def with_pair_marks(self) -> InputCircuit:
        """Return the circuit in which only the gates on pairs may change places, as blocks do."""
        if not marks_of_terms(self.dag):
            return self
        before_layout = self.before_layout and inlined(self.before_layout, keeps_pairs=True)
        return replace(self, dag=inlined(self.dag, keeps_pairs=True), before_layout=before_layout)

    def placed(self, start: Sequence[int]) -> Routed:
        """Return the circuit as it was written, with its tokens on some physical qubits."""
        return Routed(relabelled(self.unmarked, self.start, start), start, start, 0)

    def as_routed(self, dag: DAGCircuit) -> Routed:
        """Return a form of the circuit with the placement that it came with, for the check."""
        return Routed(dag, self.start, self.start, 0)

    @cached_property
    def token_of(self) -> dict[Qubit, int]:
        """The token that each qubit of ``dag`` begins with."""
        qubits = self.dag.qubits
        return {qubits[node]: token for token, node in enumerate(self.start)}

    def busy_tokens(self, ignore: Sequence[str] = ()) -> list[int]:
        """Return the tokens with an instruction, other than those of some names."""
        idle = set(self.dag.idle_wires(list(ignore) or None))
        return [token for qubit, token in self.token_of.items() if qubit not in idle]

    @cached_property
    def width(self) -> int:
        """How many tokens, from the first on, need a place."""
        return max([self.inputs, *(1 + token for token in self.busy_tokens())])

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
    def has_exit(self) -> bool:
        """Whether some loop can be left early."""
        return any(has_exit(node.op) for node in self.dag.control_flow_op_nodes())
