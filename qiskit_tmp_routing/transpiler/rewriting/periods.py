"""Finding a step that repeats, by the qubits of its two-qubit gates and whatever its angles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

FEWEST_STEPS = 3
SHORTEST_STEP = 80  # In two-qubit gates. Shorter ones are taken several at a time.
SHIFTS_TRIED = 12

Gates = Sequence[Sequence[int]]  # The wires of each gate, in an order in which they can run.


def cut_into_steps(gates: Gates, midway: bool) -> list[list[int]] | None:
    """Return the indices of the gates before the first step, in each step, and after the last.

    All steps list their gates in the same order. Running the parts in turn is the same circuit.

    Args:
        midway: whether to cut in the middle of each step, so that its ends come to lie inside one.
    """
    rows = _Rows(gates)
    for shifts in rows.likely_shifts():
        size = sum(shift for _, shift in shifts.values()) // 2
        fewest = -(-SHORTEST_STEP // size)
        # In two steps the qubits can go somewhere and come back, which one cannot afford.
        for together in dict.fromkeys([fewest + fewest % 2 * (not midway), fewest]):
            parts = rows.parts(shifts, together, midway)
            sizes = [sum(len(gates[k]) == 2 for k in part) for part in parts]
            steps = sizes[1:-1]
            if len(steps) >= FEWEST_STEPS and len(set(steps)) == 1 and 2 * sum(steps) > sum(sizes):
                return [parts[0], *(_by_layers(gates, it) for it in parts[1:-1]), parts[-1]]
    return None


class _Rows:
    """The two-qubit gates of each wire. A *shift* is how many of those one step has."""

    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._rows: dict[int, list[int]] = defaultdict(list)
        self._place: dict[tuple[int, int], int] = {}
        letters: dict[int, list[str]] = defaultdict(list)
        for index, wires in enumerate(gates):
            for side, wire in enumerate(wires if len(wires) == 2 else ()):
                self._place[index, wire] = len(self._rows[wire])
                self._rows[wire].append(index)
                letters[wire].append(chr(2 * wires[1 - side] + side))
        self._text = {wire: "".join(row) for wire, row in letters.items()}

    def likely_shifts(self) -> Iterator[dict[int, tuple[int, int]]]:
        """Yield for each wire a place inside the repetition, and its shift."""
        wire = max(self._text, key=lambda it: len(self._text[it]))
        text, third = self._text[wire], len(self._text[wire]) // 3
        sample, found = text[third : 2 * third], third
        for _ in range(SHIFTS_TRIED):
            if (found := text.find(sample, found + 1)) < 0:
                return
            if shifts := self._spread(wire, third, found - third):
                yield shifts

    def _spread(self, first: int, place: int, shift: int) -> dict[int, tuple[int, int]]:
        """A gate and its next copy tell the shift of their other wire."""
        shifts, waiting = {first: (place, shift)}, [first]
        for wire in waiting:
            (place, shift), row = shifts[wire], self._rows[wire]
            for gate, copy in zip(row[place : place + shift], islice(row, place + shift, None)):
                if self._gates[gate] != self._gates[copy]:
                    return {}
                other = sum(self._gates[gate]) - wire
                here, there = self._place[gate, other], self._place[copy, other]
                if other not in shifts:
                    waiting.append(other)
                if shifts.setdefault(other, (here, there - here))[1] != there - here:
                    return {}
        return shifts

    def parts(
        self, shifts: dict[int, tuple[int, int]], together: int, midway: bool
    ) -> list[list[int]]:
        """Cut as early as the repetition allows, and then after every ``together`` steps."""
        begin, end, shift_of = dict.fromkeys(self._rows, 0), {}, {}
        for wire, (place, shift) in shifts.items():
            repeats = [a == b for a, b in zip(self._text[wire], self._text[wire][shift:])]
            begin[wire] = place - [*repeats[:place][::-1], False].index(False)
            end[wire] = place + [*repeats[place:], False].index(False) + shift
            shift_of[wire] = shift * together
        for wires, places in reversed(list(self._pairs())):  # With all that must come before.
            if any(place < begin[wire] for wire, place in zip(wires, places)):
                begin.update((it, max(begin[it], place + 1)) for it, place in zip(wires, places))
        if midway:
            first = (self._rows[it][begin[it] : begin[it] + by] for it, by in shift_of.items())
            step = _by_layers(self._gates, sorted({gate for row in first for gate in row}))
            for wire in (wire for gate in step[: len(step) // 2] for wire in self._gates[gate]):
                begin[wire] += 1
        count = max(0, min((end[wire] - begin[wire]) // by for wire, by in shift_of.items()))

        parts: list[list[int]] = [[] for _ in range(count + 2)]
        part_on: dict[int, int] = defaultdict(int)
        for index, wires in enumerate(self._gates):
            part = max(map(part_on.__getitem__, wires))
            for wire in (it for it in wires if len(wires) == 2 and it in shift_of):
                part = max(part, 1 + (self._place[index, wire] - begin[wire]) // shift_of[wire])
            part_on.update(dict.fromkeys(wires, part))
            parts[min(part, count + 1)].append(index)
        return parts

    def _pairs(self) -> Iterator[tuple[Sequence[int], list[int]]]:
        for index, wires in enumerate(self._gates):
            if len(wires) == 2:
                yield wires, [self._place[index, wire] for wire in wires]


def _by_layers(gates: Gates, part: Sequence[int]) -> list[int]:
    """Sort gates by their layers and their wires, which does not depend on how they were listed."""
    layer_on: dict[int, int] = defaultdict(int)
    keys = {}
    for index in part:
        wires = gates[index]
        layer = max(map(layer_on.__getitem__, wires)) + (len(wires) == 2)
        layer_on.update(dict.fromkeys(wires, layer))
        keys[index] = layer, -len(wires), wires[0]
    return sorted(part, key=keys.__getitem__)
