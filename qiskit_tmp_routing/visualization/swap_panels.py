"""A swap routing on the device, one panel a step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from matplotlib.figure import Figure

from ..problem.graph import Pair
from ..problem.routing import Routing, moved
from ..problem.schedule import Schedule
from ..results.solved import Solved
from .panels import Panels, Positions
from .style import GATE, IDLE, MOVER, SWAP, TOKEN, add_legend, counted, line_key


def draw_swaps(solved: Solved, steps: Iterable[int] | None, positions: Positions | None) -> Figure:
    """Draw each step's gates, and then its swaps."""
    problem, routing = solved.problem, solved.outcome.routing
    panels = Panels(problem, routing.nodes, routing.num_steps, steps, positions)
    gates = _gates_by_step(routing, solved.outcome.schedule)
    for step, panel in panels:
        swaps = routing.layers[step] if step < routing.num_steps else ()
        panel.edges(swaps, SWAP, 13)
        panel.edges(gates[step], GATE, 4.5)
        placement = moved(routing.placement, Routing((), routing.layers[:step]).swaps)
        moving = {node for swap in swaps for node in swap}
        for node, token in zip(placement, problem.tokens):
            panel.disc(node, str(token), MOVER if node in moving else TOKEN)
        panel.title(
            f"step {step}: {counted(len(gates[step]), 'gate')}, {counted(len(swaps), 'swap')}"
        )
    panels.title(f"{counted(routing.num_swaps, 'swap')} in {counted(routing.num_steps, 'step')}")
    keys = {"gate": GATE, "swap, after the gates": SWAP, "idle coupler": IDLE}
    add_legend(panels.figure, {label: line_key(colour) for label, colour in keys.items()})
    return panels.figure


def _gates_by_step(routing: Routing, schedule: Schedule) -> dict[int, list[Pair]]:
    """Show each gate in the first step after the swaps that come before it."""
    steps_of: dict[int, list[int]] = defaultdict(list)
    for step, layer in reversed(list(enumerate(routing.layers))):
        for node in (node for swap in layer for node in swap):
            steps_of[node].append(step)
    reached: dict[int, int] = defaultdict(int)
    gates = defaultdict(list)
    for (i, j), gate, swap in schedule:
        step = max(reached[i], reached[j])
        if swap:
            step = min(steps_of[i].pop(), steps_of[j].pop())
            reached[i] = reached[j] = step + 1
        if gate:
            gates[step].append((i, j))
    return gates
