"""A parity network, in the caller's labels."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from ..problem.network import Trace, verify_network
from . import storage
from .labels import Label, read_terms
from .outcome import NetworkOutcome
from .result import NodePair, Result


class Network(Result):
    """A verified network of CX gates that brings the parity of every term onto some node.

    Get one from :func:`~qiskit_tmp_routing.synthesize`, from a pass's report or from :meth:`load`.
    """

    @property
    def placement(self) -> Mapping[Label, Label]:
        """The node on which each token starts."""
        return self._named(self._main.network.placement)

    @property
    def final_placement(self) -> Mapping[Label, Label]:
        """The node on which each token ends."""
        return self._named(self._main.network.final_placement)

    @property
    def gates(self) -> tuple[NodePair, ...]:
        """The CX gates in order, as ``(control, target)`` nodes."""
        nodes = self._solved.problem.nodes
        return tuple((nodes[i], nodes[j]) for i, j in self._main.network.gates)

    @property
    def terms(self) -> tuple[tuple[Label, ...], ...]:
        """The terms on two or more tokens, each once."""
        tokens, terms = self._solved.problem.tokens, self._main.instance.terms
        return tuple(tuple(tokens[token] for token in term) for term in terms)

    def locate(self, term: Iterable[Label]) -> tuple[int, Label]:
        """Return ``(k, node)``: after the first ``k`` gates, that node holds the term's parity.

        The term's ``rz`` goes there. Tokens may come in any order; a single token is a term too.

        Raises:
            KeyError: if the network was not made for the term.
        """
        tokens = tuple(term)
        if len(set(tokens)) < len(tokens) or frozenset(tokens) not in self._shown:
            raise KeyError(f"{tokens!r} is not one of the network's terms or tokens.")
        return self._shown[frozenset(tokens)]

    @property
    def permutation(self) -> Mapping[Label, Label]:
        """For each node in use, where what starts on it ends. Spare nodes may move too."""
        nodes = self._solved.problem.nodes
        return {nodes[start]: nodes[end] for start, end in self._trace.moves.items()}

    @property
    def fresh(self) -> frozenset[Label]:
        """The tokens that must start in |+⟩. With none, the network is right for any state."""
        tokens = self._solved.problem.tokens
        return frozenset(tokens[token] for token in self._main.instance.fresh)

    @property
    def num_two_qubit_gates(self) -> int:
        """The number of CX gates."""
        return len(self._main.network.gates)

    @property
    def depth(self) -> int:
        """The number of CX layers."""
        return self._main.network.depth

    @property
    def objective(self) -> str:
        """What was minimised: ``"gates"`` or ``"depth"``."""
        return self._main.objective

    @property
    def lower_bound(self) -> int:
        """No network for these terms has fewer CX (from the start, if pinned or fresh)."""
        return self._main.lower_bound

    @property
    def optimal(self) -> bool:
        """Whether the objective is proven optimal among networks on the whole hardware graph."""
        return self._main.optimal

    @property
    def claim(self) -> str:
        """What is proven, in words."""
        if not self.optimal:
            return "nothing"
        what = "least depth" if self.objective == "depth" else "fewest gates"
        return what + (" from this start" if self.pinned or self.fresh else "")

    @property
    def pinned(self) -> bool:
        """Whether the placement was given."""
        return self._main.instance.start is not None

    @property
    def engine(self) -> str:
        """The engine that found the network."""
        return self._main.engine

    @property
    def seconds(self) -> float:
        """The time that the search took."""
        return self._main.seconds

    @property
    def notes(self) -> tuple[str, ...]:
        """Remarks on the search, such as a limit that was reached."""
        return self._main.notes

    @classmethod
    def load(cls, path: str | os.PathLike[str], hardware: Any = None, terms: Any = None) -> Network:
        """Read and verify a saved network, and check it against the hardware and terms if given.

        Raises:
            ValueError: if the file is damaged, too new, for another problem, or has only swaps.
        """
        solved = storage.load(path, hardware)
        if not solved.networks:
            raise ValueError(f"{path} holds swaps but no network; open it with Solution.load.")
        if terms is not None:
            saved = solved.problem.tokens, solved.networks[0].instance.terms
            storage.require_same(path, "problem", "terms", saved, read_terms(terms))
        return cls(solved)

    @property
    def _main(self) -> NetworkOutcome:
        return self._solved.networks[0]

    @cached_property
    def _trace(self) -> Trace:
        return verify_network(self._main.instance, self._main.network)

    @cached_property
    def _shown(self) -> dict[frozenset[Label], tuple[int, Label]]:
        problem, network = self._solved.problem, self._main.network
        ends = {(k,): (len(network.gates), node) for k, node in enumerate(network.final_placement)}
        return {
            frozenset(problem.tokens[token] for token in term): (done, problem.nodes[node])
            for term, (done, node) in (*self._trace.shown.items(), *ends.items())
        }

    def _table(self) -> tuple[list[list[str]], list[str]]:
        cells = {
            "terms": str(len(self.terms)),
            "gates": str(self.num_two_qubit_gates),
            "bound": str(self.lower_bound),
            "depth": str(self.depth),
            "proven": self.claim,
            "engine": self.engine,
            "time": f"{self.seconds:.2f} s",
        }
        kept = ["only the state made from |+> is kept, not the unitary"] if self.fresh else []
        return [list(cells), list(cells.values())], [*kept, *self.notes]
