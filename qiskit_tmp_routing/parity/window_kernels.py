"""The compiled breadth-first search behind the tables of `windows.py`."""

from __future__ import annotations

import numpy as np

from ..runtime.compilation import kernel

U = np.uint64
WORDS = 32  # One bit for each of the 2,048 sets of parities.
OUT_OF_REACH = 15


@kernel
def search_level(
    successors: np.ndarray,  # [matrix, move] -> matrix
    shows: np.ndarray,  # [matrix] -> the set of parities in its rows
    without: np.ndarray,  # [set below 64] -> as bits, the sets below 64 that share nothing with it
    reached: np.ndarray,  # [matrix, word] -> the sets that fewer CX than `level` can show
    reaching: np.ndarray,  # The same for `level` CX; filled here.
    planes: np.ndarray,  # [matrix, word, bit of OUT_OF_REACH - level]
    level: int,
) -> None:
    """Advance the search by one CX, for all sets of parities at once."""
    for matrix in range(reached.shape[0]):
        row = reaching[matrix]
        for move in range(successors.shape[1]):
            onward = reached[successors[matrix, move]]
            for word in range(WORDS):
                row[word] |= onward[word]
        # What a matrix shows is free: a set is as far away as its other members.
        low, high = shows[matrix] & 63, shows[matrix] >> 6
        kept, copies = without[low], without[63 - low]
        for word in range(WORDS):
            row[word] = (row[word & ~high] & kept) * copies | reached[matrix, word]
            new = row[word] ^ reached[matrix, word]
            if new:
                for plane in range(4):
                    planes[matrix, word, plane] |= new * U(OUT_OF_REACH - level >> plane & 1)
