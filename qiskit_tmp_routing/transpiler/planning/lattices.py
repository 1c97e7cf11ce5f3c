"""Telling without a search that a lattice circuit, coloured by hand, is as good as it gets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGOpNode

from ...problem.graph import Pair, ordered
from ..reading.names import qiskit_name
from .comparison import FAR_SHALLOWER
from .task import Task

NEAR = 1e-3  # In quarter turns. Qiskit rounds an angle only if it is far closer than this.
_DIAGONAL = {"rz", "p", "z", "s", "sdg", "t", "tdg", "id"}
_KNOWN = _DIAGONAL | {"rzz", "rx", "ry", "h", "x", "y", "sx", "sxdg", "barrier", "measure", "reset"}


def is_best_as_written(task: Task) -> bool:
    """Tell whether a circuit of ``rzz`` that needs no swap would gain nothing by its blocks.

    It could gain in three ways: by a network on a triangle, by merging two gates on one pair, or
    by far fewer layers. ``False`` only means that one of those was not ruled out.
    """
    options, names = task.options, task.dag.count_ops(recurse=False)
    is_plain = not (options.ask_for_changes or options.search.uses_ip)
    if not (is_plain and task.device.gates.counts_cx and "rzz" in names and set(names) <= _KNOWN):
        return False
    nodes = list(task.dag.topological_op_nodes())
    if not all(map(qiskit_name, nodes)):
        return False
    costs = {_cost(it, task.qiskit.level) for it in nodes if it.name == "rzz"}
    if len(costs) > 1 or None in costs or _may_merge(nodes) or _has_triangle(task.pairs):
        return False
    depth, busiest = _layers(nodes)
    return busiest > FAR_SHALLOWER * depth


def _cost(gate: DAGOpNode, level: int) -> int | None:
    """The CX that Qiskit will make of an ``rzz``, or ``None`` if fewer might do."""
    quarters = _quarter_turns(gate.params[0])
    if quarters is None or abs(quarters - round(quarters)) > NEAR:
        return 2
    return 1 if level >= 2 and abs(quarters % 2 - 1) < 1e-12 else None


def _quarter_turns(angle: Any) -> float | None:
    return None if getattr(angle, "parameters", None) else float(angle) / (math.pi / 2)


def _may_merge(nodes: Iterable[DAGOpNode]) -> bool:
    """Barriers keep two gates on a pair apart. Mixers do if the gates' angles are unbound."""
    barriers: dict[Qubit, int] = defaultdict(int)
    mixers: dict[Qubit, int] = defaultdict(int)
    turns: dict[Qubit, list[DAGOpNode]] = defaultdict(list)  # Since the qubit's last rzz.
    last: dict[frozenset[Qubit], dict[Qubit, tuple[int, int]]] = {}
    all_unbound = True
    for node in nodes:
        name, qubits = node.name, node.qargs
        if name == "barrier":
            for qubit in qubits:
                barriers[qubit] += 1
        elif name == "rzz":
            all_unbound = all_unbound and node.is_parameterized()
            for qubit in qubits:
                if (between := turns.pop(qubit, None)) and all_unbound:
                    mixers[qubit] += len(between) == 1 and _is_mixer(between[0])
            now = {qubit: (barriers[qubit], mixers[qubit]) for qubit in qubits}
            if before := last.get(pair := frozenset(qubits)):
                is_cut = any(now[it][0] > before[it][0] for it in qubits)
                if not (is_cut or all(now[it][1] > before[it][1] for it in qubits)):
                    return True
            last[pair] = now
        elif name not in _DIAGONAL:
            turns[qubits[0]].append(node)
    return not all_unbound and any(mixers.values())


def _is_mixer(gate: DAGOpNode) -> bool:
    if gate.name not in ("rx", "ry"):
        return False
    quarters = _quarter_turns(gate.params[0])
    return quarters is None or abs(quarters - round(quarters)) > NEAR


def _has_triangle(pairs: Iterable[Pair]) -> bool:
    edges, around = {ordered(*pair) for pair in pairs}, defaultdict(set)
    for p, q in edges:
        around[p].add(q)
        around[q].add(p)
    return any(around[p] & around[q] for p, q in edges)


def _layers(nodes: Iterable[DAGOpNode]) -> tuple[int, int]:
    """The layers of two-qubit gates, and the most on one qubit, which no order can go below."""
    free_at: dict[Qubit, int] = defaultdict(int)
    load: dict[Qubit, int] = defaultdict(int)
    for node in nodes:
        if node.num_qubits > 1:
            qubits, is_gate = node.qargs, node.name == "rzz"
            end = max([free_at[it] for it in qubits]) + is_gate
            for qubit in qubits:
                free_at[qubit] = end
                load[qubit] += is_gate
    return max(free_at.values(), default=0), max(load.values(), default=0)
