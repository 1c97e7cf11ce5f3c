"""The options that `solve`, the pass and the command share."""

from __future__ import annotations

import operator
from concurrent.futures import Executor
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Literal, get_args

Model = Literal["zieq", "zeq", "yieq", "yeq"]
Method = Literal["auto", "exact", "anneal", Model]
Objective = Literal["swaps", "steps", "gates", "depth"]
Solver = Literal["auto", "gurobi", "cpsat"]
Symmetry = Literal["algorithm", "hardware", "both", "none"]
Preserve = Literal["unitary", "state"]

CHOICES: dict[str, tuple[Any, ...]] = {
    "method": get_args(Method),
    "objective": get_args(Objective),
    "effort": (0, 1, 2, 3),
    "solver": get_args(Solver),
    "symmetry": get_args(Symmetry),
}
NETWORK_OBJECTIVES = ("gates", "depth")
# The pass's objectives under noise: each lowers faults ** (1 - weight) * loss ** weight.
LOSS_WEIGHTS = {"balanced": 0.5, "fidelity": 0.0, "expectation": 1.0}
PASS_OBJECTIVES = (*get_args(Objective), *LOSS_WEIGHTS)
IP_SECONDS = 60.0


@dataclass(frozen=True)
class Options:
    """Validated options; see :func:`~qiskit_tmp_routing.solve` for their meaning.

    Two sets of options are equal when they lead to the same routing.
    """

    method: Method = "auto"
    objective: Objective = "swaps"
    effort: int = 2
    time_limit: float | None = None
    solver: Solver = "auto"
    symmetry: Symmetry = "algorithm"
    seed: int | None = None
    executor: Executor | None = field(default=None, compare=False)
    progress: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            check_choice(name, getattr(self, name), choices)
        if self.method not in ("auto", "anneal") and self.objective in ("gates", "depth"):
            raise ValueError(
                f"method={self.method!r} minimises swaps or steps, not {self.objective}; "
                "use method='auto' or 'anneal'."
            )
        _check_number("time_limit", self.time_limit, Real, "a number of seconds, 0 or more")
        _check_number("seed", self.seed, Integral, "a whole number, 0 or more")
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise TypeError(
                "executor must be a concurrent.futures.Executor; "
                "for a Dask client pass client.get_executor(pure=False)."
            )
        if not isinstance(self.progress, bool):
            raise TypeError(f"progress must be True or False, not {self.progress!r}.")

    @classmethod
    def names(cls) -> list[str]:
        """The names of all options."""
        return [option.name for option in fields(cls)]

    @property
    def uses_ip(self) -> bool:
        """Whether the method is one of the paper's integer programs."""
        return self.method in get_args(Model)

    @property
    def seconds(self) -> float | None:
        """The time limit in force."""
        return IP_SECONDS if self.time_limit is None and self.uses_ip else self.time_limit

    @property
    def fixed_seed(self) -> int:
        """The seed in force: a run without one is reproducible too."""
        return operator.index(self.seed or 0)


def check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    """Raise a :class:`ValueError` unless a value is one of some strings or whole numbers."""
    kind = str if isinstance(choices[0], str) else Integral
    if isinstance(value, bool) or not isinstance(value, kind) or value not in choices:
        if name == "objective" and isinstance(value, str) and value in LOSS_WEIGHTS:
            raise ValueError(
                f"objective={value!r} needs a circuit and a device; give it to "
                f"generate_tmp_pass_manager, TMPRouting or tmp-route, or choose one of {choices}."
            )
        raise ValueError(f"{name}={value!r} is unknown; choose one of {choices}.")


def _check_number(name: str, value: Any, kind: Any, wanted: str) -> None:
    if value is None:
        return
    problem = f"{name} must be {wanted}, or None; got {value!r}."
    if isinstance(value, bool) or not isinstance(value, kind):
        raise TypeError(problem)
    if not value >= 0:  # NaN too.
        raise ValueError(problem)
