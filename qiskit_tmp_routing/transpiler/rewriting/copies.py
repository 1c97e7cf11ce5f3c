"""Sharing a network between segments that differ only in their angles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress

from ...problem.network import ParityNetwork
from ...problem.paulis import verify_any_network
from ..gate_set import GateSet
from .ends import Rewritten
from .flip_form import FlipForm
from .pauli_form import PauliForm
from .segments import Segment

Form = FlipForm | PauliForm


def read_alike(segments: Sequence[Segment]) -> None:
    """Let segments of one skeleton be read without regard to their angles, if those differ."""
    if len({it.content for it in segments[1:-1]}) > 1:
        for segment in segments:
            segment.keeps_angles = True


class Copies:
    """Segments with the very same gates are read and written only once.

    Attributes:
        networks: all that were added.
    """

    def __init__(self, read: Callable[[Segment], Form], gates: GateSet) -> None:
        self._read, self._gates = read, gates
        self._forms: dict[Hashable, Form] = {}
        self._by_skeleton: dict[Hashable, list[tuple[list[int], ParityNetwork]]] = defaultdict(list)
        self._written: dict[Form, Rewritten] = {}
        self._served: dict[Form, ParityNetwork] = {}
        self.networks: list[ParityNetwork] = []

    def form_of(self, segment: Segment) -> Form:
        """Return a segment as it is read."""
        if segment.content not in self._forms:
            self._forms[segment.content] = self._read(segment)
        return self._forms[segment.content]

    def add(self, segment: Segment, network: ParityNetwork) -> None:
        """Note a network for a segment, to be tried on all with its skeleton."""
        self._by_skeleton[segment.skeleton].append((self.form_of(segment).homes, network))
        self.networks.append(network)

    def network_for(self, segment: Segment) -> ParityNetwork | None:
        """Return a network that serves a segment, which special angles may have changed."""
        if not (known := self._by_skeleton.get(segment.skeleton)):
            return None
        if (form := self.form_of(segment)) not in self._served:
            for network in (it for homes, it in known if homes == form.homes):
                with suppress(ValueError):
                    verify_any_network(form.instance, network)
                    return self._served.setdefault(form, network)
        return self._served.get(form)

    def write(self, segment: Segment, entry: Mapping[int, int] | None = None) -> Rewritten | None:
        """Return the gates of a segment with such a network, which keeps both of its ends."""
        if (network := self.network_for(segment)) is None:
            return None
        if (form := self.form_of(segment)) not in self._written:
            self._written[form] = form.write(network, self._gates, False, entry)
        return self._written[form]
