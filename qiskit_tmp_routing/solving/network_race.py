"""Spending an effort on rewriting: many starts get short runs, and the best get long ones."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..parity.best_network import BestNetwork, ScoredNetwork
from ..parity.rewrite import (
    KEEP_DEPTH,
    KEEP_DEPTH_STRICTLY,
    LOWER_DEPTH,
    LOWER_DEPTH_GENTLY,
    LOWER_DEPTH_HOT,
    LOWER_DEPTH_WITH_FLIPS,
    PRICE_DEPTH,
    PRICE_DEPTH_COOL,
    RewriteJob,
    pauli_penalty,
    rewrite,
)
from ..problem.network import ParityNetwork
from ..problem.paulis import PauliInstance
from ..runtime.budget import Clock
from ..runtime.early_compilation import await_compilation
from ..runtime.effort import (
    FEWEST_WINDOWS,
    SHARE_OF_WINDOWS_UNDER_NOISE,
    WINDOWS_PER_GATE,
    WINDOWS_PER_ROUTED_GATE,
    rewrite_windows,
    size_under_noise,
)
from ..runtime.jobs import JobRunner
from ..runtime.options import Options

Start = tuple[ParityNetwork, str]  # A network to rewrite, and the name of what made it.

LEAST_GAIN = 0.003  # Of the rank, in one round.
FEW_GATES = 60  # Two runs on a larger network may tie by chance.


class Race(JobRunner[BestNetwork]):
    """The job runner of the rewriter.

    With ``free_end``, the final placement may change. With ``is_closed``, windows move neither end.
    """

    def __init__(
        self,
        best: BestNetwork,
        options: Options,
        clock: Clock,
        share: float,
        free_end: bool = True,
        is_closed: bool = False,
    ) -> None:
        super().__init__(best, options, clock, share)
        self.share *= SHARE_OF_WINDOWS_UNDER_NOISE if best.goal.by_price else 1.0
        self.instance, self.goal, self.free_end = best.instance, best.goal, free_end
        self.is_closed = is_closed
        if best.entry is not None:
            best.offer(*best.entry[:2])  # It may have no rank yet.
        self.finalists: list[Start] = []  # What each round gave: the last round and the best first.
        self._stuck: set[ParityNetwork] = set()  # Starts that a job could not improve.

    def size(self, gates: int) -> int:
        """The gates that budgets go by."""
        return size_under_noise(gates) if self.goal.by_price else gates

    def windows(self, gates: int) -> float:
        """The budget for a block whose networks have some gates."""
        return rewrite_windows(self.options.effort, self.size(gates))

    def affordable(self, windows: float, gates: int) -> int:
        """How many starts of a size some windows can tell apart."""
        per_gate = WINDOWS_PER_ROUTED_GATE if self.instance.flips else WINDOWS_PER_GATE
        return int(windows * self.share / 3 / per_gate / gates)

    def run_share(self, starts: Sequence[Start], share: float) -> None:
        """Race with a share of a block's budget."""
        gates = min((network.num_cx for network, _ in starts), default=0)
        self.run(starts, share * self.windows(gates))

    def run(self, starts: Sequence[Start], windows: float) -> None:
        """Rewrite the first starts that the budget allows, dropping the worse half each round.

        It ends early if it has stopped gaining, or if it meets a lower bound.
        """
        starts = list(dict.fromkeys(starts))
        if not starts:
            return
        for start in starts:
            self.best.offer(*start)
        affordable = self.affordable(windows, max(1, min(it.num_cx for it, _ in starts)))
        field = starts[: max(2, affordable - affordable % 2)]
        rounds = math.ceil(math.log2(max(2, len(field)))) + (affordable >= 4)
        for turn in range(rounds):
            self.clock.check()
            if self.best.meets_bounds:
                self.finalists = self.finalists or sorted(field, key=lambda it: it[0].num_cx)
                return
            field += field[: len(field) % 2]
            runs = [
                self.new_job(network, windows * self.share / rounds / len(field), turn + k)
                for k, (network, _) in enumerate(field)
            ]
            before, results = self.best.entry, self.map(rewrite, runs)
            self._stuck.update(it for it, run in zip(results, runs) if it == run.origin)
            found = zip(results, (name for _, name in field))
            field = sorted(found, key=lambda start: self.best.offer(*start))
            self.finalists = field + self.finalists
            if self._has_settled(before, field):
                return
            del field[max(1, -(-len(field) // 2)) :]

    def _has_settled(self, before: ScoredNetwork | None, field: Sequence[Start]) -> bool:
        """Whether a round gained nothing, and two of its runs came to the same few gates."""
        assert before is not None and self.best.entry is not None
        (first, _), (second, _), *_ = field
        gained = self.best.entry.rank < (before.rank[0], before.rank[1] * (1 - LEAST_GAIN))
        return not gained and first.num_cx == second.num_cx <= FEW_GATES

    def new_job(self, origin: ParityNetwork, windows: float, variant: int = 0) -> RewriteJob:
        """Return a run with a seed of its own. Variants differ in how hard they press on depth."""
        await_compilation(self.clock)
        goal, cap = self.goal, origin.depth
        if isinstance(self.instance, PauliInstance):
            depth_penalty = pauli_penalty(goal)
        elif goal.by_price:
            is_good = origin in self._stuck or (variant % 2 and origin in dict(self.finalists))
            depth_penalty = PRICE_DEPTH_COOL if is_good else PRICE_DEPTH
        elif goal.shallow:
            depth_penalty = LOWER_DEPTH_HOT if variant % 2 else LOWER_DEPTH
        elif self.instance.flips:
            depth_penalty = LOWER_DEPTH_WITH_FLIPS
        elif self.instance.weight > 2:
            depth_penalty = LOWER_DEPTH_GENTLY
        else:
            depth_penalty = (
                KEEP_DEPTH_STRICTLY if variant % 2 and origin in self._stuck else KEEP_DEPTH
            )
            cap = int(min(goal.most_layers, goal.enough_layers))
        budget = max(FEWEST_WINDOWS, int(windows))
        ends = self.free_end, not self.is_closed
        return RewriteJob(
            self.instance, origin, goal, budget, cap, self.seed(), depth_penalty, *ends
        )
