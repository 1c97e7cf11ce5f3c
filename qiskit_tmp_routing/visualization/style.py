"""The colours, keys and words that the pictures share."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..results.outcome import NetworkOutcome

GATE, SWAP, IDLE, INK = "#0072b2", "#e69f00", "#c8c8c8", "#444444"
TOKEN, MOVER, PARITY, TERM = "#ffffff", "#ffe9bf", "#d6e6f2", "#ffc94d"


def counted(count: int, noun: str) -> str:
    """Return a count and its noun, such as ``1 swap`` or ``2 swaps``."""
    return f"{count} {noun}" + "s" * (count != 1)


def network_title(outcome: NetworkOutcome) -> str:
    """Return a title with a network's numbers of CX gates, layers and terms."""
    instance, network = outcome.instance, outcome.network
    cost = f"{len(network.gates)} CX in {counted(network.depth, 'layer')}"
    return f"{cost} for {counted(len(instance.terms), 'term')}" + ", from |+>" * bool(
        instance.fresh
    )


def line_key(colour: str) -> Line2D:
    """The legend's sample of a line."""
    return Line2D([], [], color=colour, linewidth=5)


def spot_key(fill: str, marker: str = "o") -> Line2D:
    """The legend's sample of a filled shape."""
    return Line2D(
        [], [], color=INK, markerfacecolor=fill, marker=marker, markersize=10, ls="", mew=0.6
    )


def add_legend(figure: Figure, keys: Mapping[str, Line2D]) -> None:
    """Put a legend below a figure."""
    columns = len(keys) if len(keys) <= 3 or figure.get_figwidth() > 9 else 2
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=columns, frameon=False)
