"""Routing a circuit by Pauli networks in which no qubit moves."""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial

from ...problem.instance import Instance
from ...runtime.budget import Clock, OutOfBudget, run_aside
from ...runtime.options import Options
from ...runtime.search_cache import bytes_of, for_circuits
from ..gate_set import GateSet
from ..qiskit_stages import Routed
from .ends import with_displaced
from .pauli_form import PauliForm
from .rewriter import PauliRewriter
from .segments import Segment


class PauliRouter(PauliRewriter):
    """Takes a circuit that is placed and not routed, and replaces every segment.

    Attributes:
        forms: of all segments with a two-qubit gate.
        chooses_placement: whether there is just one, whose networks may be on any nodes.
    """

    def __init__(self, placed: Routed, device: Instance, gates: GateSet, may_move: bool) -> None:
        super().__init__(placed, device, gates, may_move, math.inf)
        self.chooses_placement = may_move and self._first is not None and self._first is self._last
        coupled = (it for it in self._cut.segments() if it.pairs)
        self.forms = {it: PauliForm(it, self.chooses_placement) for it in coupled}
        for segment in self.forms:
            segment.gates.clear()  # Their memory is needed.

    @property
    def has_wide_fences(self) -> bool:
        """Whether some instruction that is no gate of a segment needs a coupler."""
        return any(self._cut.coupled_fences())

    @property
    def fences_fit(self) -> bool:
        """Whether all of those have one."""
        fences = self._cut.coupled_fences()
        return all(len(on) == 2 and device.hardware.has_edge(*on) for device, on in fences)

    def common_placement(self, options: Options, clock: Clock) -> dict[int, int]:
        """Return where to move what is on some nodes, so that all segments' Paulis lie close."""
        parts = [
            (form.instance, [segment.nodes[it] for it in form.homes])
            for segment, form in self.forms.items()
        ]
        homes = sorted({node for _, nodes in parts for node in nodes})

        def search() -> dict[int, int]:
            from ...solving.pauli_starts import common_placement  # It loads numba.

            tokens = [(it, list(map(homes.index, nodes))) for it, nodes in parts]
            return with_displaced(
                homes, common_placement(tokens, self._cut.device, options, clock) or homes
            )

        problem = tuple((it, tuple(nodes)) for it, nodes in parts), self._cut.device
        gates = sum(form.num_gates for form in self.forms.values())
        size = bytes_of(gates, self._cut.device.hardware.size)
        aside = partial(run_aside, search, clock, abort=clock.stop)
        with suppress(OutOfBudget):
            return for_circuits.result(problem, size, options, clock, aside)
        return {}

    def _alike(self) -> dict[Segment, list[Segment]]:
        return {}

    def _form_to_rewrite(self, segment: Segment) -> PauliForm | None:
        return self.forms.get(segment)
