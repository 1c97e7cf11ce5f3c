"""The terms of an instance as the kernels look them up. They are built once for all runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..problem.noise import sample_ends
from ..problem.terms import TermInstance

MOST_EXACT_ENDS, FOLDED_ENDS, ENDS_PER_TOKEN = 384, 256, 4


class TermTables:
    """Random words for the tokens, and where the terms that are their XORs stand.

    Attributes:
        words: of each token at the end, and then of each flip.
        inputs: of each token at the start.
        keys: the terms' words in a cuckoo table.
    """

    def __init__(self, instance: TermInstance) -> None:
        self._instance, (flips, terms, inputs) = instance, instance.parities
        # A stream that no run's seed gives, or its spare wires would get the tokens' words.
        rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1,)))
        self.words = rng.integers(1, 1 << 64, instance.tokens + flips, dtype=np.uint64)
        self._term_words, self.inputs = _sums(self.words, terms), _sums(self.words, inputs)
        self.keys = cuckoo_table(self._term_words)

    @cached_property
    def spread(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return `reach` for each token, `ends` and `always_exposed`; see `noise_kernels.py`.

        Many ends on few tokens are sampled. Where tokens are many, ends share bits, which works as
        long as a fault reaches few of them; a random half then stands for those that have run.
        """
        instance, rng = self._instance, np.random.default_rng(1)
        assert instance.noise is not None
        tokens, layers = instance.tokens, instance.noise.layers
        if not instance.noise.loss_weight:  # Faults alone count, so a bit only marks a token.
            reach = np.zeros((tokens, 2, 1), np.uint64)
            reach[:, 0] = 1
            return reach, np.zeros((0, 1), np.uint64), np.zeros(1, np.uint64)
        total = sum(map(len, instance.terms))
        count = min(total, max(MOST_EXACT_ENDS, ENDS_PER_TOKEN * tokens))
        ends = sample_ends(instance.terms, count)
        bits = count if count <= MOST_EXACT_ENDS else FOLDED_ENDS
        by_z, by_x, of_term = [0] * tokens, [0] * tokens, [0] * len(self.keys)
        slot_of = {key: slot for slot, key in enumerate(self.keys.tolist())}
        for position, (token, k) in zip(rng.permutation(count).tolist(), ends):
            by_z[token] |= (bit := 1 << position % bits)
            of_term[slot_of[self._term_words[k]]] |= bit
            for member in instance.terms[k]:
                by_x[member] |= bit
        by_z = [it or 1 << token % bits for token, it in enumerate(by_z)]
        later = (layers - (1 if bits == count else 0.5)) / layers
        words = math.ceil(bits / 64)
        return (
            np.stack([_as_words(by_z, words), _as_words(by_x, words)], axis=1),
            _as_words(of_term if bits == count else [], words),
            _as_words([(1 << round(later * bits)) - 1], words)[0],
        )


def _sums(words: np.ndarray, sets: Sequence[int]) -> list[int]:
    """The XOR of the words in each bit set, looked up a byte at a time."""
    size = math.ceil(len(words) / 8)
    by_bit = np.resize(words, (size, 8))
    by_byte = np.zeros((size, 1), np.uint64)
    for bit in range(8):
        by_byte = np.hstack([by_byte, by_byte ^ by_bit[:, bit : bit + 1]])
    content = np.frombuffer(b"".join(it.to_bytes(size, "little") for it in sets), np.uint8)
    sums = np.zeros(len(sets), np.uint64)
    for table, column in zip(by_byte, content.reshape(len(sets), size).T):
        sums ^= table[column]
    return sums.tolist()


def _as_words(sets: list[int], words: int) -> np.ndarray:
    content = b"".join(it.to_bytes(8 * words, "little") for it in sets)
    return np.frombuffer(content, "<u8").astype(np.uint64).reshape(len(sets), words)


def cuckoo_table(words: list[int]) -> np.ndarray:
    """Put each word in the slot of its low or its high half, and none in slot 0."""
    size = 4 << len(words).bit_length()
    while True:
        table = [0] * size
        for word in words:
            slot = word % size
            for _ in range(100):
                if slot:
                    table[slot], word = word, table[slot]
                if not word:
                    break
                slot ^= word % size ^ (word >> 32) % size
            else:
                break
        else:
            return np.array(table, np.uint64)
        size *= 2
