"""The public edge: ``Solution(solved)`` and ``Network(solved)`` wrap, and `unwrap` opens."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from . import storage
from .files import write_atomically
from .labels import Label
from .solved import Solved
from .tables import Table

NodePair = tuple[Label, Label]


@dataclass(frozen=True, repr=False)
class Result(Table):
    """Something solved, seen in the caller's labels."""

    _solved: Solved

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a JSON file. If that fails, an existing file stays as it was."""
        write_atomically({Path(path): storage.encode(self._solved)})

    def _named(self, placement: tuple[int, ...]) -> dict[Label, Label]:
        problem = self._solved.problem
        return {token: problem.nodes[node] for token, node in zip(problem.tokens, placement)}


def unwrap(result: Result) -> Solved:
    """Return what a :class:`Solution` or a :class:`Network` holds."""
    return result._solved
