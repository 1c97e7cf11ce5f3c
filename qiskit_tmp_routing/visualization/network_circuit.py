"""Draws a small parity network as a circuit, with a box where each term's ``rz`` goes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..problem.network import ParityNetwork, verify_network
from ..results.solved import Solved
from .style import GATE, IDLE, INK, TERM, add_legend, network_title, spot_key

MOST_WIRES, MOST_GATES, LONGEST_TEXT = 16, 160, 24
MOST_WIRE_LINES = 48  # Over all rows of a circuit that is folded.
# In inches.
ROW_WIDTH, GATE_WIDTH, LETTER_WIDTH, WIRE_GAP = 13.0, 0.24, 0.075, 0.3


class Symbol(NamedTuple):
    """One thing to draw: a CX on two wires or, if it has text, a term's box on one wire."""

    row: int
    x: float
    wires: tuple[int, ...]
    text: str


def fits_as_circuit(solved: Solved) -> bool:
    """Tell whether the whole network is legible as a circuit."""
    network = solved.networks[0].network
    if not 0 < len(network.nodes) <= MOST_WIRES or len(network.gates) > MOST_GATES:
        return False
    symbols, _ = _symbols(solved, _wires(network))
    rows = 1 + max((symbol.row for symbol in symbols), default=0)
    short = all(len(symbol.text) <= LONGEST_TEXT for symbol in symbols)
    return short and rows * len(network.nodes) <= MOST_WIRE_LINES


def draw_circuit(solved: Solved) -> Figure:
    """Draw a wire for each physical qubit in use, labelled with its first and last virtual one."""
    problem, outcome = solved.problem, solved.networks[0]
    network, wire_of = outcome.network, _wires(outcome.network)
    symbols, width = _symbols(solved, wire_of)
    rows = 1 + max((symbol.row for symbol in symbols), default=0)
    first, last = (
        {node: str(token) for node, token in zip(placement, problem.tokens)}
        for placement in (network.placement, network.final_placement)
    )
    first |= {network.placement[token]: "|+>" for token in outcome.instance.fresh}

    size = max(6.0, width + 1.8), rows * (len(wire_of) * WIRE_GAP + 0.25) + 0.9
    figure = Figure(figsize=size, layout="constrained")
    for row in range(rows):
        axes = figure.add_subplot(
            rows, 1, row + 1, xlim=(0, width), ylim=(len(wire_of) - 0.5, -0.5)
        )
        axes.set_axis_off()
        axes.hlines(range(len(wire_of)), 0, width, IDLE, zorder=0)
        for node, wire in wire_of.items():
            begins = f": {first[node]}" if node in first and not row else ""
            _write(axes, 0, wire, f"node {problem.nodes[node]}{begins} ", ha="right")
            if node in last and row == rows - 1:
                _write(axes, width, wire, f" {last[node]}", ha="left")
        _draw_symbols(axes, [symbol for symbol in symbols if symbol.row == row])
    figure.suptitle(network_title(solved.networks[0]))
    keys = {"CX": spot_key(GATE), "rz of the term on these tokens": spot_key(TERM, "s")}
    add_legend(figure, keys)
    return figure


def _wires(network: ParityNetwork) -> dict[int, int]:
    """Give each physical qubit a wire, in an order that keeps the drawn CX gates short."""
    graph = nx.Graph(network.gates)
    graph.add_nodes_from(network.nodes)
    orders = network.nodes, list(nx.utils.cuthill_mckee_ordering(graph))
    best = min(orders, key=lambda it: sum(abs(it.index(i) - it.index(j)) for i, j in network.gates))
    return {node: wire for wire, node in enumerate(best)}


def _symbols(solved: Solved, wire_of: Mapping[int, int]) -> tuple[list[Symbol], float]:
    """Put every gate and term as far left as it goes; return them and the width of a row."""
    outcome = solved.networks[0]
    things: list[tuple[int, tuple[int, ...], str]] = [
        (done, (wire_of[i], wire_of[j]), "") for done, (i, j) in enumerate(outcome.network.gates, 1)
    ]
    for term, (done, node) in verify_network(outcome.instance, outcome.network).shown.items():
        text = "·".join(str(solved.problem.tokens[token]) for token in term)
        things.append((done, (wire_of[node],), text))
    symbols, widest, free = [], 0.0, [(0, 0.1)] * len(wire_of)
    for _, wires, text in sorted(things, key=lambda thing: thing[0]):
        span = range(min(wires), max(wires) + 1)
        width = LETTER_WIDTH * len(text) + 0.14 if text else GATE_WIDTH
        row, left = max(free[wire] for wire in span)
        if left + width > ROW_WIDTH:
            row, left = row + 1, 0.1
        symbols.append(Symbol(row, left + width / 2, wires, text))
        free[span.start : span.stop] = [(row, left + width)] * len(span)
        widest = max(widest, left + width)
    return symbols, widest + 0.1


def _draw_symbols(axes: Axes, symbols: Sequence[Symbol]) -> None:
    box = {"boxstyle": "round,pad=0.25", "facecolor": TERM, "edgecolor": INK, "lw": 0.6}
    for _, x, wires, text in symbols:
        if text:
            _write(axes, x, wires[0], text, ha="center", bbox=box)
        else:
            axes.plot([x, x], wires, "-o", color=GATE, markersize=5.5, markevery=[0])
            axes.plot(x, wires[1], "o", color=GATE, markersize=11)
            axes.plot(x, wires[1], "+", color="white", markersize=8, markeredgewidth=1.4)


def _write(axes: Axes, x: float, wire: int, text: str, **style: Any) -> None:
    axes.text(x, wire, text, va="center_baseline", size=9, parse_math=False, **style)
