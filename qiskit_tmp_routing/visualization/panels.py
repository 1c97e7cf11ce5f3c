"""A figure of panels, each a map of the part of the device in use."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrow

from ..problem.graph import Pair
from ..results.labels import Label, Labelled
from .lattice_layout import lattice_layout
from .style import IDLE, INK

Positions = Mapping[Label, Sequence[float]]

MOST_PANELS = 12
RADIUS = 0.3  # Of a token's disc, in hops.
ARROW: dict[str, Any] = {
    "width": 0.13,
    "head_width": 0.4,
    "head_length": 0.27,
    "length_includes_head": True,
    "linewidth": 0,
    "zorder": 1.5,
}


@dataclass(frozen=True)
class Panel:
    """One picture of the device. Lengths are in hops: a typical coupler is one hop long."""

    axes: Axes
    point_of: Mapping[int, np.ndarray]
    inches_per_hop: float

    def edges(self, pairs: Iterable[Pair], colour: str, weights: float | Sequence[float]) -> None:
        """Draw couplers."""
        segments = [(self.point_of[i], self.point_of[j]) for i, j in pairs]
        widths = np.maximum(0.8, np.multiply(weights, self.inches_per_hop))
        self.axes.add_collection(LineCollection(segments, colors=colour, lw=widths, zorder=1))

    def arrow(self, tail: int, head: int, colour: str) -> None:
        """Draw an arrow from one qubit to the edge of another's disc."""
        (x, y), way = self.point_of[tail], self.point_of[head] - self.point_of[tail]
        dx, dy = way * max(0.1, 1 - RADIUS / (math.hypot(*way) or 1))
        self.axes.add_patch(FancyArrow(x, y, dx, dy, color=colour, **ARROW))

    def disc(self, node: int, text: str, fill: str) -> None:
        """Draw a physical qubit as a disc, with a label for what it holds."""
        x, y = self.point_of[node]
        self.axes.add_patch(Circle((x, y), RADIUS, facecolor=fill, edgecolor=INK, lw=0.6, zorder=2))
        size = self.text_size(text)
        middle = "center" if "\n" in text else "center_baseline"
        self.axes.text(x, y, text, ha="center", va=middle, size=size, parse_math=False)

    def text_size(self, text: str) -> float:
        """Return the font size, in points, at which a text fits in a disc."""
        lines = text.split("\n")
        return min(12, 62 * self.inches_per_hop / max(2.6, 2 * len(lines), *map(len, lines)))

    def title(self, text: str) -> None:
        """Set the panel's title."""
        self.axes.set_title(text, fontsize=10)


class Panels:
    """A figure with a panel for each chosen step, out of 0 to ``last``.

    Iterating yields ``(step, panel)``, with the device already drawn in grey.
    """

    def __init__(
        self,
        problem: Labelled,
        used: Sequence[int],
        last: int,
        steps: Iterable[int] | None,
        positions: Positions | None,
    ) -> None:
        self._every = range(last + 1)
        self.steps = list(self._every[:MOST_PANELS] if steps is None else steps)
        if not self.steps or any(step not in self._every for step in self.steps):
            raise ValueError(f"steps must be some of 0 to {last}; got {self.steps}.")
        hardware = problem.instance.hardware
        near = hardware.spread(used or range(hardware.size))
        self._nodes = [node for node, hops in near.items() if hops <= 2]
        self._view = hardware.induced(self._nodes)
        if positions is None:
            points = lattice_layout(self._view)
        else:
            points = _given([problem.nodes[node] for node in self._nodes], positions)
        lengths = [math.dist(points[i], points[j]) for i, j in self._view.edges]
        self._points = points = points / (float(np.median(lengths or [1])) or 1)

        low, high = points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)
        self._corners = [low - 0.6, high + 0.6] if self._nodes else []
        self._inches_per_hop = float(np.clip(1.7 / max(1, len(points)) ** 0.33, 0.26, 0.75))
        width, height = np.clip((high - low + 1.2) * self._inches_per_hop, 1.2, 30)
        columns = max(1, min(len(self.steps), int(15 // max(width, 2.3))))
        self._rows = math.ceil(len(self.steps) / columns)
        self._columns = math.ceil(len(self.steps) / self._rows)
        size = max(5.0, self._columns * max(width, 2.3)), self._rows * (height + 0.35) + 0.8
        self.figure = Figure(figsize=size, layout="constrained")

    def __iter__(self) -> Iterator[tuple[int, Panel]]:
        point_of = dict(zip(self._nodes, self._points))
        for index, step in enumerate(self.steps, 1):
            axes = self.figure.add_subplot(self._rows, self._columns, index, aspect="equal")
            panel = Panel(axes, point_of, self._inches_per_hop)
            panel.edges(((self._nodes[i], self._nodes[j]) for i, j in self._view.edges), IDLE, 1.2)
            dots = [Circle(tuple(point), 0.1) for point in self._points]
            axes.add_collection(PatchCollection(dots, color=IDLE, zorder=1.8))
            axes.set_axis_off()
            axes.update_datalim(self._corners)
            axes.margins(0)
            yield step, panel

    def title(self, text: str) -> None:
        """Set the figure's title, and say if panels are left out."""
        shown, every = len(self.steps), len(self._every)
        self.figure.suptitle(text + (f" ({shown} of {every} panels)" if shown < every else ""))


def _given(labels: Sequence[Label], positions: Positions) -> np.ndarray:
    if missing := [label for label in labels if label not in positions]:
        raise ValueError(f"positions leaves out the node {missing[0]!r}; give each an (x, y).")
    return np.array([positions[label] for label in labels], float).reshape(-1, 2)
