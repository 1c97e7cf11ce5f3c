"""Other routings of a segment by SABRE. The one with the fewest swaps is seldom best rewritten."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumRegister
from qiskit.circuit.library import CXGate
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from ...problem.graph import Pair
from ...problem.network import ParityNetwork
from ...problem.routing import moved
from ..device import coupling_map_of
from ..qiskit_stages import run_pass
from ..reading.pauli_reader import Swap
from ..token_swapping import swaps_for
from .flip_form import FlipForm
from .flips import FlipGate
from .linear import with_short_runs
from .wire_rotations import WireRotation

LAYOUT_ITERATIONS, LAYOUT_TRIALS, SWAP_TRIALS = 3, 6, 4
WORTH_SHORTENING = 0.9  # Runs from matrices join other pairs, which may be harder to route.


class SabreStarts(NamedTuple):
    """Routings from a placement, or from any. A closed one returns to where it began."""

    form: FlipForm
    start: tuple[int, ...] | None
    is_closed: bool

    @property
    def shape(self) -> Hashable:
        """All that they depend on, besides the form's instance."""
        gates = self.form.inner
        places = ((it.axis, ~it.token) if isinstance(it, WireRotation) else it for it in gates)
        return tuple(places), tuple(self.form.homes), self.start, self.is_closed

    def networks(self, seeds: Sequence[int]) -> Iterator[ParityNetwork]:
        """Yield a network for each seed."""
        form, start, is_closed = self
        hardware = form.instance.hardware
        nodes = hardware.components[hardware.component_of[(start or form.homes)[0]]]
        if not set(nodes).issuperset(start or form.homes):
            return
        coupling = coupling_map_of(hardware.induced(nodes))
        flip_gates = form.inner
        shorter = with_short_runs(flip_gates)
        if _count_cx(shorter) < WORTH_SHORTENING * _count_cx(flip_gates):
            flip_gates = shorter
        wires = range(len(form.homes)) if start is None else list(map(nodes.index, start))
        skeleton = _skeleton(
            flip_gates, dict(zip(form.homes, wires)), len(nodes if start else wires)
        )
        if start is None:
            sabre = SabreLayout(coupling, None, 0, LAYOUT_ITERATIONS, SWAP_TRIALS, LAYOUT_TRIALS)
        else:
            sabre = SabreSwap(coupling, "decay", 0, trials=SWAP_TRIALS)
        for sabre.seed in seeds:
            routed, found = run_pass(sabre, skeleton)
            placement = start or [nodes[found["layout"][qubit]] for qubit in skeleton.qubits]
            node_of = dict(zip(routed.qubits, nodes))
            gates = [
                (it.name, [node_of[q] for q in it.qargs]) for it in routed.topological_op_nodes()
            ]
            if is_closed:
                ends = moved(nodes, ((on[0], on[1]) for name, on in gates if name == "swap"))
                back = swaps_for(hardware, dict(zip(ends, nodes))) or ()
                gates += (("swap", list(it.edge)) for it in back)
            yield form.network(
                _in_order(flip_gates, gates, dict(zip(placement, form.homes))), placement
            )


def _count_cx(flip_gates: Sequence[WireRotation | Pair]) -> int:
    return sum(not isinstance(gate, WireRotation) for gate in flip_gates)


def _skeleton(
    flip_gates: Sequence[WireRotation | Pair], wire_of: dict[int, int], size: int
) -> DAGCircuit:
    dag, qubits, cx = DAGCircuit(), QuantumRegister(size, "q"), CXGate()
    dag.add_qreg(qubits)
    for gate in flip_gates:
        if not isinstance(gate, WireRotation):
            dag.apply_operation_back(cx, [qubits[wire_of[name]] for name in gate], check=False)
    return dag


def _in_order(
    flip_gates: Sequence[WireRotation | Pair],
    routed: Sequence[tuple[str, list[int]]],
    name_at: dict[int, int],
) -> Iterator[FlipGate]:
    """Put each rotation back before its token's next CX, so that a swap can fuse with the last."""
    ahead: dict[int, deque[WireRotation | Pair]] = defaultdict(deque)
    for gate in flip_gates:
        for name in (gate.token,) if isinstance(gate, WireRotation) else gate:
            ahead[name].append(gate)
    for kind, (i, j) in routed:
        if kind == "swap":
            name_at[i], name_at[j] = name_at.get(j, -1), name_at.get(i, -1)
            yield Swap(i, j)
            continue
        for name in name_at[i], name_at[j]:
            while isinstance(gate := ahead[name].popleft(), WireRotation):
                yield gate
        yield gate
    for rest in ahead.values():
        yield from rest
