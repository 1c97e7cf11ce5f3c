"""`draw`: choosing the picture that suits a result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from ..results.labels import Label
from ..results.network import Network
from ..results.result import unwrap
from ..results.solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(
    solution: Solution | Network,
    *,
    steps: Iterable[int] | None = None,
    positions: Mapping[Label, Sequence[float]] | None = None,
) -> Figure:
    """Draw a result on the part of the device in use, one panel a step.

    A step of a routing is its gates and then its swaps; a step of a network is a layer of CX, after
    an overview. A small network is drawn whole, as a circuit, unless steps or positions are given.

    Args:
        solution: a :class:`Solution` or a :class:`Network`.
        steps: which panels, from 0 to ``num_steps`` or to the network's ``depth``. By default the
            first 12.
        positions: ``(x, y)`` for each node, in place of a layout worked out from the graph.

    Returns:
        A matplotlib figure. A notebook shows it; elsewhere call its ``savefig``.
    """
    if not isinstance(solution, (Solution, Network)):
        raise TypeError(
            f"draw takes a Solution or a Network, not {type(solution).__name__}; "
            "for a pass's report, give report.network or report.solution."
        )
    require_matplotlib()
    from .network_circuit import draw_circuit, fits_as_circuit
    from .network_panels import draw_layers
    from .swap_panels import draw_swaps

    solved = unwrap(solution)
    if isinstance(solution, Solution):
        return draw_swaps(solved, steps, positions)
    if steps is None and positions is None and fits_as_circuit(solved):
        return draw_circuit(solved)
    return draw_layers(solved, steps, positions)


def require_matplotlib() -> None:
    """Raise an :class:`ImportError` that names the fix if matplotlib is missing."""
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError("Drawing needs the plot extra: pip install matplotlib.") from error
