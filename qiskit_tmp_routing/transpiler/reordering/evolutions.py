"""The early pass of ``reorder_terms=True``."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any

from qiskit.circuit import Gate, Instruction, ParameterVectorElement, QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGCircuitError, DAGOpNode
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler import TransformationPass

from ..reading.matrices import definition_of
from .formulas import PauliTerm, product_formula, rotations_of, share_axes
from .marks import any_order
from .terms import conserves_as_listed

CHANGED = "reorder_terms changed the order of the terms"
_ROTATIONS = "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"
# What Qiskit's library calls the ansatzes that it makes from operators, and their angles.
_ANSATZ_NAMES = "HVA", "EvolvedOps"
_ANSATZ_ANGLES = "\N{GREEK SMALL LETTER BETA}", "\N{GREEK SMALL LETTER GAMMA}", "t"


class MarkEvolutionSteps(TransformationPass):
    """Write each step of each ``PauliEvolutionGate`` so that the router may order its terms.

    It must run before the init stage. What it did is left in ``property_set["tmp_reordered"]``.
    It drops ``property_set["tmp_original"]`` if nothing changed, or if that order would not keep
    the number of particles.
    """

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Rewrite a circuit."""
        marker = _Marker()
        marker.mark(dag)
        self.property_set["tmp_reordered"] = marker.remarks()
        if not (marker.gates and marker.may_return_listed):
            self.property_set["tmp_original"] = None
        return dag


class _Marker:
    def __init__(self) -> None:
        self.gates = self.steps = 0
        self.obstacles: Counter[str] = Counter()
        self.met_loose_terms = False
        self.may_return_listed = True

    def remarks(self) -> tuple[str, ...]:
        remarks = [
            f"reorder_terms left {_counted(count, 'evolution gate')} alone, because of {obstacle}"
            for obstacle, count in self.obstacles.items()
        ]
        if self.gates:
            remarks.append(
                f"{CHANGED} in {_counted(self.steps, 'step')} "
                f"of {_counted(self.gates, 'evolution gate')}"
            )
        remarks = remarks or ["reorder_terms found no PauliEvolutionGate whose order matters"]
        if self.met_loose_terms:
            remarks.append(
                "reorder_terms cannot tell which step a plain rotation belongs to; route an ansatz "
                "such as qaoa_ansatz first and bind its angles afterwards, or mark each layer with "
                "any_order"
            )
        return tuple(remarks)

    def mark(self, dag: DAGCircuit) -> bool:
        """Change a circuit in place, and tell whether anything was marked."""
        before = self.gates
        self._mark_flattened(dag)
        for node in dag.op_nodes():
            if node.is_standard_gate():
                continue
            operation = node.op
            if node.is_control_flow():
                bodies = [circuit_to_dag(body) for body in operation.blocks]
                if sum(map(self.mark, bodies)):
                    dag.substitute_node(node, operation.replace_blocks(map(dag_to_circuit, bodies)))
            elif isinstance(operation, PauliEvolutionGate):
                if (formula := self._formula(operation)) is not None:
                    dag.substitute_node_with_dag(
                        node, circuit_to_dag(formula, copy_operations=False)
                    )
            elif type(operation) in (Gate, Instruction) and len(node.qargs) > 2:
                definition = definition_of(operation)
                inner = None if definition is None else circuit_to_dag(definition)
                if inner is not None and self.mark(inner):
                    dag.substitute_node_with_dag(node, inner)
        return self.gates > before

    def _formula(self, gate: PauliEvolutionGate) -> QuantumCircuit | None:
        operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
        terms = [
            PauliTerm(paulis, qubits, complex(coefficient).real)
            for operator in operators
            for paulis, qubits, coefficient in operator.to_sparse_list()
        ]
        if not _order_matters(terms):
            return None
        if obstacle := _obstacle(gate.synthesis, terms):
            self.obstacles[obstacle] += 1
            return None
        self.may_return_listed &= conserves_as_listed(rotations_of(terms))
        order, steps = gate.synthesis.order, gate.synthesis.reps
        self.gates, self.steps = self.gates + 1, self.steps + steps
        return product_formula(gate.num_qubits, terms, gate.time, order, steps)

    def _mark_flattened(self, dag: DAGCircuit) -> None:
        """A library ansatz has no evolution gate, but its angles still tell the layers apart."""
        layers: dict[Any, list[DAGOpNode]] = defaultdict(list)
        for node in dag.topological_op_nodes():
            if node.name in _ROTATIONS and node.is_standard_gate():
                layers[_ansatz_angle(node, dag.name)].append(node)
        for angle, nodes in layers.items():
            index = {
                qubit: k for k, qubit in enumerate(dict.fromkeys(q for n in nodes for q in n.qargs))
            }
            terms = [
                PauliTerm(n.name[1:].upper(), tuple(index[q] for q in n.qargs), 1.0) for n in nodes
            ]
            if angle is None:
                self.met_loose_terms |= _order_matters(terms)
                continue
            if len(set(terms)) < len(terms) or not _order_matters(terms):
                continue  # A term that comes twice belongs to a formula of the user's own.
            layer = QuantumCircuit(len(index))
            for node, term in zip(nodes, terms):
                layer.append(node.op, term.qubits)
            try:
                whole = dag.replace_block_with_op(nodes, Gate("layer", len(index), []), index)
            except DAGCircuitError:
                self.obstacles["other gates between their terms"] += 1
                continue
            dag.substitute_node_with_dag(whole, circuit_to_dag(any_order(layer)))
            self.gates, self.steps = self.gates + 1, self.steps + 1
            self.may_return_listed &= conserves_as_listed(rotations_of(terms))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def _ansatz_angle(rotation: DAGOpNode, circuit_name: str | None) -> ParameterVectorElement | None:
    """Return the parameter that a rotation shares with its layer, if an ansatz made it."""
    if not rotation.is_parameterized():
        return None
    angle, *others = rotation.params[0].parameters
    if others or not isinstance(angle, ParameterVectorElement):
        return None
    return angle if circuit_name in _ANSATZ_NAMES or angle.vector.name in _ANSATZ_ANGLES else None


def _order_matters(terms: list[PauliTerm]) -> bool:
    """Tell whether another order could save gates: they are no block, nor all on one pair."""
    supports = {frozenset(term.qubits) for term in terms if len(term.qubits) > 1}
    return not share_axes(terms) and (len(supports) > 1 or any(len(it) > 2 for it in supports))


def _obstacle(synthesis: Any, terms: list[PauliTerm]) -> str | None:
    if type(synthesis) not in (LieTrotter, SuzukiTrotter):
        return f"{type(synthesis).__name__}; use LieTrotter or SuzukiTrotter"
    if synthesis.atomic_evolution is not None:
        return "a custom atomic_evolution"
    if synthesis.insert_barriers:
        return "insert_barriers=True"
    if any(set(term.paulis) - set("XYZ") for term in terms):
        return "projectors in the operator; use a SparsePauliOp"
    return None
