"""The result of a solve, in the caller's labels."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ..problem.schedule import depth_of
from . import storage
from .labels import Label, read_graph
from .network import Network
from .outcome import Proof
from .result import NodePair, Result


class Solution(Result):
    """A verified routing: where tokens start, which swaps follow, and what is proven.

    Get one from :func:`~qiskit_tmp_routing.solve`, from a pass's report or from :meth:`load`.
    """

    @property
    def objective(self) -> str:
        """What was minimised."""
        return self._solved.objective

    @property
    def placement(self) -> Mapping[Label, Label]:
        """The node on which each token starts."""
        return self._named(self._solved.outcome.routing.placement)

    @property
    def final_placement(self) -> Mapping[Label, Label]:
        """The node on which each token ends."""
        return self._named(self._solved.outcome.routing.reversed().placement)

    @property
    def swap_layers(self) -> tuple[tuple[NodePair, ...], ...]:
        """For each step, the disjoint pairs of nodes that swap."""
        nodes, layers = self._solved.problem.nodes, self._solved.outcome.routing.layers
        return tuple(tuple((nodes[i], nodes[j]) for i, j in layer) for layer in layers)

    @property
    def num_swaps(self) -> int:
        """The number of swaps."""
        return self._solved.outcome.routing.num_swaps

    @property
    def num_steps(self) -> int:
        """The number of swap layers."""
        return self._solved.outcome.routing.num_steps

    @property
    def num_two_qubit_gates(self) -> int:
        """CZ gates, at 2 for a gate and 3 for a swap or for a gate fused with its swap."""
        return sum(operation.cost for operation in self._solved.outcome.schedule)

    @property
    def depth(self) -> int:
        """CZ layers, counted like :attr:`num_two_qubit_gates`."""
        return depth_of(self._solved.outcome.schedule)

    @property
    def lower_bound(self) -> int:
        """No routing on the whole hardware graph has fewer swaps (from the start, if pinned)."""
        return self._solved.outcome.lower_bound

    @property
    def optimal(self) -> bool:
        """Whether the objective is proven optimal on the whole hardware graph."""
        return self.proof == "hardware"

    @property
    def proof(self) -> Proof:
        """Where the objective is proven optimal: ``"hardware"``, a ``"region"``, or ``"none"``."""
        return self._solved.outcome.proof

    @property
    def pinned(self) -> bool:
        """Whether the placement was given. Bounds and proofs then hold for that placement."""
        return self._solved.problem.instance.start is not None

    @property
    def engine(self) -> str:
        """The engine that found the routing."""
        return self._solved.outcome.engine

    @property
    def seconds(self) -> float:
        """The time that the solve took."""
        return self._solved.outcome.seconds

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the solve, such as a change of solver or a limit that was reached."""
        return self._solved.outcome.notes

    @property
    def networks(self) -> tuple[Network, ...]:
        """The parity networks that a pass wrote in place of these swaps, the main one first."""
        solved = self._solved
        return tuple(Network(solved._replace(networks=(it,))) for it in solved.networks)

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], hardware: Any = None, connections: Any = None
    ) -> Solution:
        """Read and verify a saved solution, and check it against the graphs that are given.

        Raises:
            ValueError: if the file is damaged, too new, or for other graphs.
        """
        solved = storage.load(path, hardware)
        if connections is not None:
            problem, (tokens, graph) = solved.problem, read_graph(connections, "connections")
            saved = problem.tokens, problem.instance.algorithm.edges
            storage.require_same(path, "graph", "pairs", saved, (tokens, graph.edges))
        return cls(solved)

    @property
    def claim(self) -> str:
        """What is proven, in words."""
        if self.proof == "none":
            return "nothing"
        what = "least depth" if self.objective == "depth" else f"fewest {self.objective}"
        where = " in a region" if self.proof == "region" else ""
        return what + where + (" from this start" if self.pinned else "")

    def _table(self) -> tuple[list[list[str]], list[str]]:
        cells = {
            "swaps": str(self.num_swaps),
            "bound": str(self.lower_bound),
            "steps": str(self.num_steps),
            "proven": self.claim,
            "engine": self.engine,
            "time": f"{self.seconds:.2f} s",
        }
        rewritten = [
            f"rewritten as a network of {network.num_two_qubit_gates} two-qubit gates"
            for network in self.networks[:1]
        ]
        return [list(cells), list(cells.values())], [*rewritten, *self.notes]
