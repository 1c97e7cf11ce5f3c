"""The best routing so far, and what is proven about it."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ..problem.instance import Instance
from ..problem.noise import is_priced
from ..problem.routing import Routing, verify
from ..problem.schedule import Schedule, depth_of

Scheduler = Callable[[Instance, Routing], Schedule]


class RoutingCost(NamedTuple):
    """What a scheduled routing costs: gates and depth in CZ, and the faults to expect."""

    swaps: int
    steps: int
    gates: int
    depth: int
    faults: float

    def objective_value(self, objective: str) -> tuple[int, ...]:
        """The figures that an objective minimises, and that a proof speaks of."""
        return (self.steps, self.swaps) if objective == "steps" else (getattr(self, objective),)


class ScoredRouting(NamedTuple):
    """A verified routing, its schedule and cost, and the engine that found it."""

    routing: Routing
    schedule: Schedule
    cost: RoutingCost
    engine: str

    @classmethod
    def of(
        cls, instance: Instance, routing: Routing, schedule: Schedule, engine: str
    ) -> ScoredRouting:
        """Work out what a scheduled routing costs."""
        steps, gates = sum(map(bool, routing.layers)), sum(op.cost for op in schedule)
        depth = depth_of(schedule)
        faults = _faults(instance, routing, schedule, depth)
        cost = RoutingCost(routing.num_swaps, steps, gates, depth, faults)
        return cls(routing, schedule, cost, engine)


def _faults(instance: Instance, routing: Routing, schedule: Schedule, depth: int) -> float:
    if (noise := instance.noise) is None:
        return 0.0
    faults, idle = 0.0, dict.fromkeys(routing.nodes, depth)
    for operation in schedule:
        faults += operation.cost * instance.edge_faults[operation.edge]
        for node in operation.edge:
            idle[node] -= operation.cost
    waiting = sum(layers * noise.waiting[node] for node, layers in idle.items())
    measured = routing.reversed().placement if noise.layers % 2 else routing.placement
    return (
        faults + waiting * noise.layer_time * noise.layers + sum(noise.readout[n] for n in measured)
    )


class BestRouting:
    """Engines offer routings to it and raise its bounds; the solver reads it at any time.

    Attributes:
        instance: what routings must solve. It lacks the dead parts of ``whole``.
        whole: the instance that the bounds hold for.
        entry: the best routing.
        swap_bound: no routing has fewer swaps.
        step_bound: no routing has fewer steps.
        swap_bound_at_step_bound: no routing of ``step_bound`` steps has fewer swaps.
        gate_ceiling: two-qubit gates that only a proven optimum may exceed.
        region_optimum: the value that was proven best within some part of the hardware graph.
        offered: where to collect every routing that is offered, if anywhere.
        notes: what the user should know about how the answer was reached.
    """

    unit = "swaps"

    def __init__(
        self,
        instance: Instance,
        whole: Instance,
        objective: str,
        scheduler: Scheduler,
        first: Routing,
        engine: str,
    ) -> None:
        self.instance, self.whole, self.objective = instance, whole, objective
        self.scheduler = scheduler
        self.offered: list[ScoredRouting] | None = None
        self.entry = self.score(first, engine)
        self.swap_bound = self.step_bound = self.swap_bound_at_step_bound = 0
        self.gate_ceiling = math.inf
        self.region_optimum: tuple[int, ...] | None = None
        self.notes: list[str] = []

    def score(self, routing: Routing, engine: str) -> ScoredRouting:
        """Verify a routing and work out its cost."""
        try:
            verify(self.instance, routing)
        except ValueError as error:
            raise AssertionError(f"the {engine} engine made an invalid routing: {error}") from error
        entry = ScoredRouting.of(
            self.instance, routing, self.scheduler(self.instance, routing), engine
        )
        if self.offered is not None:
            self.offered.append(entry)
        return entry

    def keep(self, entry: ScoredRouting) -> None:
        """Keep an entry if it is the best so far."""
        if self.rank(entry.cost) < self.rank(self.entry.cost):
            self.entry = entry

    def rank(self, cost: RoutingCost) -> tuple[float, ...]:
        """The order of preference: the objective, then the tie-breaks."""
        if is_priced(self.instance.noise):
            return cost.faults, cost.gates
        wasteful = cost.gates > self.gate_ceiling and not self.proves(cost)
        ties = cost.gates, round(cost.faults, 9), cost.depth, cost.swaps
        return (wasteful, *cost.objective_value(self.objective), *ties)

    def offer(self, routing: Routing, engine: str) -> None:
        """Verify a routing, and keep it if it is the best so far."""
        self.keep(self.score(routing, engine))

    def confirm(self, routing: Routing, engine: str) -> None:
        """Like :meth:`offer`, but an engine that matches the best value gets the credit too."""
        entry = self.score(routing, engine)
        if entry.cost.objective_value(self.objective) == self.entry.cost.objective_value(
            self.objective
        ):
            self.entry = self.entry._replace(engine=engine)
        self.keep(entry)

    def note(self, remark: str) -> None:
        """Add a note, once."""
        if remark not in self.notes:
            self.notes.append(remark)

    def proves(self, cost: RoutingCost) -> bool:
        """Tell whether the bounds show that a cost is optimal on the whole hardware graph."""
        algorithm = self.instance.algorithm
        least = {
            "swaps": (self.swap_bound,),
            "steps": (self.step_bound, max(self.swap_bound, self.swap_bound_at_step_bound)),
            # At best every swap fuses with a gate, and adds one CZ to its two.
            "gates": (2 * len(algorithm.edges) + self.swap_bound,),
            "depth": (2 * max(algorithm.degrees),),
        }
        return cost.objective_value(self.objective) == least[self.objective]

    def standing(self) -> tuple[int, int]:
        """The swaps of the best routing, and the bound on them."""
        return self.entry.cost.swaps, self.swap_bound

    @property
    def will_be_rewritten(self) -> bool:
        """Whether the routings are only start networks, which is why they are collected."""
        return self.offered is not None and self.objective == "swaps"

    @property
    def is_optimal(self) -> bool:
        """Whether the best routing is proven optimal."""
        return self.proves(self.entry.cost)
