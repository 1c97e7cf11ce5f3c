"""The Paulis of an instance as arrays of letters: 1 for X, 2 for Z and 3 for Y."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...problem.paulis import KEY_BITS, PauliInstance

LOOKBACK = 2_000  # Rotations. One that is further back is taken to anticommute.


class Letters:
    """They are built once for all starts.

    Attributes:
        rotations: [k, token]
        outputs: [2 * token + k, token]
    """

    def __init__(self, instance: PauliInstance) -> None:
        self.rotations = _letters(instance.rotations, instance.tokens)
        self.outputs = _letters([it for pair in instance.outputs for it in pair], instance.tokens)

    @classmethod
    def of(cls, instance: PauliInstance) -> Letters:
        """Return the letters, which are kept on the instance."""
        if "letters" not in vars(instance):
            vars(instance).setdefault("letters", cls(instance))
        return vars(instance)["letters"]

    @cached_property
    def support(self) -> np.ndarray:
        """[Pauli, token] -> whether it has a letter, for the rotations and outputs with several."""
        both = np.vstack([self.rotations, self.outputs]) > 0
        return both[both.sum(axis=1) > 1]

    @cached_property
    def in_outputs(self) -> np.ndarray:
        """The rotations as products of the outputs, and those first that wait for the least."""
        rotations = self.rotations[np.argsort(self._layers(), kind="stable")]
        x, z = (np.float32(rotations >> bit & 1) for bit in (0, 1))
        clashes = (x @ (self.outputs >> 1).T + z @ (self.outputs & 1).T).astype(int) & 1
        return (clashes[:, 1::2] + 2 * clashes[:, ::2]).astype(np.uint8)

    def _layers(self) -> np.ndarray:
        """For each rotation, the longest chain of earlier ones that anticommute."""
        x, z = self.rotations & 1, self.rotations >> 1
        own, crossed = (as_words(np.hstack(it)) for it in ((x, z), (z, x)))
        layers, floor = np.zeros(len(own), int), 0
        for k, words in enumerate(own):
            first = max(0, k - LOOKBACK)
            floor = max(floor, layers[first - 1]) if first else 0
            odd = np.bitwise_count(np.bitwise_xor.reduce(crossed[first:k] & words, axis=1)) & 1
            layers[k] = 1 + (layers[first:k] * odd).max(initial=floor)
        return layers


def _letters(paulis: Sequence[int], tokens: int) -> np.ndarray:
    size = tokens // 4 + 1
    content = b"".join((it >> KEY_BITS).to_bytes(size, "little") for it in paulis)
    rows = np.frombuffer(content, np.uint8).reshape(-1, size, 1) >> np.arange(0, 8, 2, np.uint8)
    return rows.reshape(-1, 4 * size)[:, :tokens] & 3


def as_words(bits: np.ndarray) -> np.ndarray:
    """Pack rows of bits."""
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1)).view(np.uint64)
