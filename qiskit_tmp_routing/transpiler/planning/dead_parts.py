"""Dead couplers and qubits: whether a circuit can do without them, and whether it does."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from qiskit.dagcircuit import DAGCircuit

from ...problem.graph import Graph, Pair, ordered
from ...problem.instance import Instance
from ...problem.packing import assign_components
from ..device import Device
from ..reading.control_flow import coupled_pairs

MOST_NAMED = 6

DeadPart = tuple[int, ...]  # The one node of a qubit, or the two of a coupler.


class Demands(NamedTuple):
    """The tokens that need a working qubit, and the pairs that working couplers must join."""

    device: Device
    used: Sequence[int]
    links: Collection[Pair]

    def met_by(self, start: Sequence[int]) -> bool:
        """Tell whether swaps on working couplers can do the rest from a placement."""
        part = self.device.live.component_of
        return self.device.dead_nodes.isdisjoint(start[token] for token in self.used) and all(
            part[start[p]] == part[start[q]] for p, q in self.links
        )

    def placement(self, start: Sequence[int]) -> list[int] | None:
        """Return a placement that meets the demands and is like another, if there is one."""
        live = self.device.live
        alive = [node for node in range(live.size) if node not in self.device.dead_nodes]
        algorithm = Graph.of(live.size, self.links).induced(self.used)
        try:
            shares = assign_components(Instance(live.induced(alive), algorithm))
        except ValueError:
            return None
        node_of: dict[int, int] = {}
        for nodes, members in shares:
            room, tokens = {alive[k] for k in nodes}, [self.used[k] for k in members]
            staying = {token: start[token] for token in tokens if start[token] in room}
            taken = set(staying.values())
            free = (node for node in live.spread(sorted(taken) or [min(room)]) if node not in taken)
            node_of |= {t: staying[t] if t in staying else next(free) for t in tokens}
        taken = set(node_of.values())
        rest = (node for node in start if node not in taken)
        return [node_of[t] if t in node_of else next(rest) for t in range(live.size)]


def dead_parts_in(
    dag: DAGCircuit, device: Device, nodes: Sequence[int] | None = None
) -> list[DeadPart]:
    """Return the dead parts that a circuit uses, with its qubits where they are or on ``nodes``."""
    if not device.has_dead_parts:
        return []
    at = range(dag.num_qubits()) if nodes is None else nodes
    edges = {ordered(at[i], at[j]) for i, j in coupled_pairs(dag)}
    parts: list[DeadPart] = [*sorted(edges & device.dead_edges)]
    for node, qubit in zip(at, dag.qubits):
        if node in device.dead_nodes:
            on_wire = dag.nodes_on_wire(qubit, only_ops=True)
            parts += [(node,)] if any(not it.is_directive() for it in on_wire) else []
    return parts


def named(parts: Sequence[DeadPart]) -> str:
    """List some dead parts for the report."""
    names = [f"coupler {it[0]}-{it[1]}" if len(it) == 2 else f"qubit {it[0]}" for it in parts]
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
