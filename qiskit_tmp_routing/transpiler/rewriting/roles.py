"""Choosing the target of each CZ so that few flips are left. Any choice is right.

A *stint* is a token's contacts in a row, between which it keeps its Z axis. A stint should have one
role, so CZ gates tie stints into groups that can be written in two ways. Between two targets any
tilt is a term; between a target and a control, a quarter turn is nothing; all else is a flip.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..reading.turns import Turn, azimuth, inverse, keeps_z, takes_z_to_equator, then
from .cz_form import Contact, Cz, Swap, Unbound

# What a tilt between a target and a control costs in each round. At first it is half a flip, so
# that one of two groups gains by turning before the other has.
MIXED_TILT = (0.5, 0.9, 0.9)
LEFT_OVER = 0.7  # A target's own rotation about Z is a flip, but two stints may share one.


@dataclass(eq=False, slots=True)
class _Stint:
    """Contacts in a row.

    Attributes:
        quarters: its rotation about Z between its two tilts, if that is whole quarter turns.
        written_as_target: the role of its contacts whose gates came with a direction.
    """

    contacts: list[Contact]
    earlier: _Stint | None
    since_tilt: Turn
    later: _Stint | None = None
    is_quarter_tilt: bool = False
    is_tilted: bool = True
    is_unbound: bool = False
    quarters: int | None = None
    is_target: bool = False
    written_as_target: bool | None = None
    group: list[_Stint] = field(default_factory=list)


def choose_roles(gates: Sequence[Cz | Unbound | Swap]) -> None:
    """Set ``is_target`` and ``azimuth`` of all contacts."""
    _guess_directions([it for it in gates if isinstance(it, Cz)])
    stints = _stints(gates)
    groups = list({id(it.group): it.group for it in stints}.values())
    for group in groups:  # Begin as the circuit was written.
        if sum(it.is_target * (1 if s.is_target else -1) for s in group for it in s.contacts) < 0:
            _exchange_roles(group)
    around = [{near for it in group for near in (it.earlier, it, it.later)} for group in groups]
    for mixed in MIXED_TILT:
        for group, near in zip(groups, around):
            before = sum(_flips(it, mixed) for it in near if it)
            _exchange_roles(group)
            if sum(_flips(it, mixed) for it in near if it) > before - 1e-6:
                _exchange_roles(group)
    for stint in stints:
        for contact in stint.contacts:
            contact.is_target = stint.is_target
        if stint.is_target and stint.later:
            ahead = stint.contacts[1:] + stint.later.contacts[:1]
            turn = ahead[0].before
            for contact in ahead[1:]:
                turn = then(turn, contact.before)
            stint.contacts[0].azimuth = azimuth(inverse(turn)) + math.pi / 2 * stint.later.is_target
        stint.later, stint.group = None, []  # Without cycles they are freed at once.


def _guess_directions(gates: Sequence[Cz]) -> None:
    """A tilt that is no quarter turn is most likely a term on a target."""
    odd_tilts: Counter[Contact] = Counter()
    last: dict[int, Contact] = {}
    for contact in (it for gate in gates for it in gate):
        before, earlier = contact.before, last.get(contact.token)
        if earlier and not keeps_z(before) and not takes_z_to_equator(before):
            odd_tilts.update((earlier, contact))
        last[contact.token] = contact
    for a, b in gates:
        if not (a.is_target or b.is_target):
            a.is_target, b.is_target = odd_tilts[a] > odd_tilts[b], odd_tilts[b] > odd_tilts[a]


def _stints(gates: Sequence[Cz | Unbound | Swap]) -> list[_Stint]:
    """Split the contacts into stints, and give the two ends of each CZ opposite roles."""
    on_token: dict[int, list[_Stint]] = defaultdict(list)

    def stint_for(contact: Contact, is_directed: bool = False, is_new: bool = False) -> _Stint:
        row, before = on_token[contact.token], contact.before
        last = row[-1] if row else None
        if last and is_directed and last.written_as_target is (not contact.is_target):
            is_new = True
        if last and keeps_z(before) and not is_new:
            last.since_tilt = then(last.since_tilt, before)
            return last
        row.append(stint := _Stint([], last, before, None, takes_z_to_equator(before)))
        stint.group, stint.is_tilted = [stint], not keeps_z(before)
        if last:
            last.later = stint
            angle = (azimuth(last.since_tilt) - azimuth(inverse(before))) / (math.pi / 2)
            is_whole = abs(angle - round(angle)) < 1e-9 and not last.is_unbound
            last.quarters = round(angle) if is_whole else None
        return stint

    for gate in gates:
        if isinstance(gate, Unbound):
            stint = stint_for(gate.contact)
            stint.contacts.append(gate.contact)
            stint.is_unbound = True
        elif isinstance(gate, Cz):
            is_directed = gate.first.is_target or gate.second.is_target
            a, b = (stint_for(it, is_directed) for it in gate)
            if a.group is b.group and a.is_target == b.is_target:
                b = stint_for(gate.second, is_new=True)
            a.contacts.append(gate.first)
            b.contacts.append(gate.second)
            if is_directed:
                a.written_as_target, b.written_as_target = (it.is_target for it in gate)
            _join(a, b)
    return [stint for row in on_token.values() for stint in row]


def _join(a: _Stint, b: _Stint) -> None:
    if a.group is not b.group:
        small, large = sorted((a.group, b.group), key=len)
        if a.is_target == b.is_target:
            _exchange_roles(small)
        for stint in small:
            stint.group = large
        large += small


def _exchange_roles(group: Sequence[_Stint]) -> None:
    for stint in group:
        stint.is_target = not stint.is_target


def _flips(stint: _Stint, mixed: float) -> float:
    """About the flips of a stint and the tilt before it."""
    earlier, later, is_target = stint.earlier, stint.later, stint.is_target
    flips = float(is_target and stint.is_unbound)
    if earlier is None:
        return flips
    if is_target != earlier.is_target:
        flips += 0 if stint.is_quarter_tilt else mixed
    elif not is_target:
        flips += stint.is_tilted
    if is_target and later and all(_is_clean(stint, later)):
        is_left = (
            stint.quarters is None or (stint.quarters + earlier.is_target + later.is_target) % 2
        )
        flips += LEFT_OVER * is_left
    return flips


def _is_clean(*stints: _Stint) -> Iterator[bool]:
    """Whether the tilt before each stint needs no flip, which could take up any rotation."""
    for it in stints:
        yield it.is_quarter_tilt or (it.is_target and bool(it.earlier and it.earlier.is_target))
