"""The pass's options, and what they allow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ...results.solved import Solved
from ...runtime.options import LOSS_WEIGHTS, Options, Preserve

Synthesis = Literal["auto", "swaps", "parity"]


@dataclass(frozen=True)
class PassOptions:
    """The pass's options.

    Attributes:
        search: those that `solve` has too. Under noise its objective is ``"swaps"``.
        objective: what the pass lowers.
        names_objective: whether the user chose that.
        given: a result to use instead of solving.
        at_level_0: whether a preset pass manager of level 0 runs the pass.
        relocation_limits: the calls and trials of its search for better qubits, if it makes one.
    """

    search: Options
    objective: str
    names_objective: bool
    synthesis: Synthesis
    preserve: Preserve
    given: Solved | None
    at_level_0: bool = False
    relocation_limits: tuple[int, int] | None = None

    @property
    def prices_noise(self) -> bool:
        """Whether the objective is the result on a noisy device."""
        return self.objective in LOSS_WEIGHTS

    @property
    def keeps_gates(self) -> bool:
        """Whether no two-qubit gate may be merged or dropped: folds may extrapolate noise."""
        asks_for_networks = self.synthesis == "parity" or (self.given and self.given.networks)
        return self.at_level_0 and not asks_for_networks

    @property
    def keeps_cliffords(self) -> bool:
        """Whether Clifford gates between fences keep their order."""
        return self.synthesis != "parity" and self.given is None

    @property
    def ask_for_changes(self) -> bool:
        """Whether an option asks for more than a circuit that the device can run."""
        others = self.names_objective and self.objective != "swaps", self.synthesis == "parity"
        return any(others) or self.preserve == "state"
