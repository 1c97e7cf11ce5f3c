"""Pictures of a routing, step by step."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .problem.graph import Graph, Pair
from .problem.routing import Routing, moved
from .problem.schedule import Schedule
from .results.labels import Label
from .results.result import unwrap
from .results.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 12
MOST_RELAXED_NODES = 400
GATE, SWAP, IDLE, TOKEN, MOVER = "#0072b2", "#e69f00", "#c8c8c8", "#ffffff", "#ffe9bf"


def draw(
    solution: Solution,
    *,
    steps: Iterable[int] | None = None,
    positions: Mapping[Label, Sequence[float]] | None = None,
) -> Figure:
    """Draw the part of the device in use: one panel a step, with its gates and then its swaps.

    Args:
        solution: what to draw.
        steps: which panels, from 0 to ``solution.num_steps``. By default the first 12.
        positions: ``(x, y)`` for each node, in place of a layout worked out from the graph.

    Returns:
        A matplotlib figure. A notebook shows it; elsewhere call its ``savefig``.
    """
    require_matplotlib()
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    problem, routing = unwrap(solution).problem, unwrap(solution).outcome.routing
    every = range(routing.num_steps + 1)
    shown = list(every[:MOST_PANELS] if steps is None else steps)
    if not shown or any(step not in every for step in shown):
        raise ValueError(f"steps must be some of 0 to {routing.num_steps}; got {shown}.")
    near = problem.instance.hardware.spread(routing.nodes or range(len(problem.nodes)))
    nodes = [node for node, hops in near.items() if hops <= 2 or not routing.nodes]
    view = problem.instance.hardware.induced(nodes)
    if positions is None:
        points = _lattice_layout(view)
    elif missing := [problem.nodes[node] for node in nodes if problem.nodes[node] not in positions]:
        raise ValueError(f"positions leaves out the node {missing[0]!r}; give each an (x, y).")
    else:
        points = np.array([positions[problem.nodes[node]] for node in nodes], float).reshape(-1, 2)
    lengths = [math.dist(points[i], points[j]) for i, j in view.edges]
    points = points / (float(np.median(lengths or [1])) or 1)
    point_of = dict(zip(nodes, points))

    inches_per_hop = float(np.clip(1.7 / max(1, len(nodes)) ** 0.33, 0.26, 0.75))
    low, high = points.min(axis=0, initial=np.inf) - 0.6, points.max(axis=0, initial=-np.inf) + 0.6
    width, height = np.clip((high - low) * inches_per_hop, 1.2, 30)
    columns = max(1, min(len(shown), int(15 // max(width, 2.3))))
    rows = math.ceil(len(shown) / columns)
    columns = math.ceil(len(shown) / rows)
    size = max(5.0, columns * max(width, 2.3)), rows * (height + 0.35) + 0.8
    figure = Figure(figsize=size, layout="constrained")
    gates = _gates_by_step(routing, unwrap(solution).outcome.schedule)
    for panel, step in enumerate(shown, 1):
        axes = figure.add_subplot(rows, columns, panel, aspect="equal")
        swaps = routing.layers[step] if step < routing.num_steps else ()
        edges = [(nodes[i], nodes[j]) for i, j in view.edges]
        for pairs, colour, weight in (
            (edges, IDLE, 1.2),
            (swaps, SWAP, 13),
            (gates[step], GATE, 4.5),
        ):
            _draw_edges(axes, pairs, point_of, colour, max(0.8, weight * inches_per_hop))
        placement = moved(routing.placement, Routing((), routing.layers[:step]).swaps)
        _draw_tokens(axes, dict(zip(placement, problem.tokens)), swaps, point_of, inches_per_hop)
        title = f"step {step}: {_counted(len(gates[step]), 'gate')}, {_counted(len(swaps), 'swap')}"
        axes.set_title(title, fontsize=10)
        axes.set_axis_off()
        axes.update_datalim([low, high] if nodes else [])
        axes.margins(0)
    hidden = f" ({len(shown)} of {len(every)} panels)" if len(shown) < len(every) else ""
    totals = _counted(solution.num_swaps, "swap"), _counted(solution.num_steps, "step")
    figure.suptitle(" in ".join(totals) + hidden)
    keys = [Line2D([], [], color=colour, linewidth=5) for colour in (GATE, SWAP, IDLE)]
    labels = ["gate", "swap, after the gates", "idle coupler"]
    figure.legend(keys, labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def require_matplotlib() -> None:
    """Raise an :class:`ImportError` that names the fix if matplotlib is missing."""
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError("Drawing needs the plot extra: pip install matplotlib.") from error


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + "s" * (count != 1)


def _draw_edges(
    axes: Any, pairs: Iterable[Pair], point_of: Mapping[int, np.ndarray], colour: str, width: float
) -> None:
    from matplotlib.collections import LineCollection

    segments = [(point_of[i], point_of[j]) for i, j in pairs]
    axes.add_collection(LineCollection(segments, colors=colour, linewidths=width, zorder=1))


def _draw_tokens(
    axes: Any,
    token_at: Mapping[int, Label],
    swaps: Iterable[Pair],
    point_of: Mapping[int, np.ndarray],
    inches_per_hop: float,
) -> None:
    from matplotlib.patches import Circle

    moving = {node for swap in swaps for node in swap}
    for node, point in point_of.items():
        if node not in token_at:
            axes.add_patch(Circle(tuple(point), 0.1, color=IDLE, zorder=2))
            continue
        fill = MOVER if node in moving else TOKEN
        axes.add_patch(
            Circle(tuple(point), 0.3, facecolor=fill, edgecolor="#444444", lw=0.6, zorder=2)
        )
        text = str(token_at[node])
        size = min(12, 62 * inches_per_hop / max(2.6, len(text)))
        axes.text(*point, text, ha="center", va="center_baseline", fontsize=size, parse_math=False)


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


def _lattice_layout(graph: Graph) -> np.ndarray:
    """Place nodes so that distances match hop counts, and turn the result upright."""
    import networkx as nx

    if graph.size < 3:
        return np.eye(2)[:1] * np.arange(graph.size)[:, None]
    hops = graph.distances.astype(float)
    hops = np.minimum(hops, hops[hops < graph.size].max() + 2)
    centred = hops**2 - (hops**2).mean(axis=0) - (hops**2).mean(axis=1)[:, None] + (hops**2).mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.abs(values[:-3:-1]))
    if graph.size <= MOST_RELAXED_NODES:
        points += np.random.default_rng(0).normal(0, 0.01, points.shape)  # Parts twin nodes.
        wanted = {i: dict(enumerate(row)) for i, row in enumerate(hops)}
        relaxed = nx.kamada_kawai_layout(
            nx.empty_graph(graph.size), wanted, dict(enumerate(points))
        )
        points = np.array([relaxed[node] for node in range(graph.size)])
    plane = points @ [1, 1j]
    directions = np.exp(4j * np.angle([plane[i] - plane[j] for i, j in graph.edges]))
    if graph.edges and abs(directions.mean()) > 0.5:  # A square lattice.
        plane = plane * np.exp(-1j * np.angle(directions.mean()) / 4)
    if np.ptp(plane.imag) > np.ptp(plane.real):
        plane = plane * 1j
    return np.column_stack([plane.real, plane.imag])
