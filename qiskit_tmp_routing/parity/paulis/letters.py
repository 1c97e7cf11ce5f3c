"""The Paulis of an instance as arrays of letters: 1 for X, 2 for Z and 3 for Y."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...problem.paulis import KEY_BITS, PauliInstance


class Letters:
    """They are built once for all starts.

    Attributes:
        rotations: [k, token]
        outputs: [2 * token + k, token]
    """

    def __init__(self, instance: PauliInstance) -> None:
        self.rotations = _letters(instance.rotations, instance.tokens)
        self.outputs = _letters([it for pair in instance.outputs for it in pair], instance.tokens)

    @cached_property
    def support(self) -> np.ndarray:
        """[Pauli, token] -> whether it has a letter, for the rotations and outputs with several."""
        both = np.vstack([self.rotations, self.outputs]) > 0
        return both[both.sum(axis=1) > 1]

    @cached_property
    def in_outputs(self) -> np.ndarray:
        """The rotations as products of the outputs."""
        x, z = (np.float32(self.rotations >> bit & 1) for bit in (0, 1))
        clashes = (x @ (self.outputs >> 1).T + z @ (self.outputs & 1).T).astype(int) & 1
        return (clashes[:, 1::2] + 2 * clashes[:, ::2]).astype(np.uint8)


def _letters(paulis: Sequence[int], tokens: int) -> np.ndarray:
    size = tokens // 4 + 1
    content = b"".join((it >> KEY_BITS).to_bytes(size, "little") for it in paulis)
    rows = np.frombuffer(content, np.uint8).reshape(-1, size, 1) >> np.arange(
        0, 8, 2, dtype=np.uint8
    )
    return rows.reshape(-1, 4 * size)[:, :tokens] & 3
