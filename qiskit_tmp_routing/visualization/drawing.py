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
    """Draw a routing or a parity network on the part of the device that it uses.

    For a routing, each panel shows one step: the gates that can run, and the layer of swaps that
    follows them. For a network, panel 0 is an overview and each later panel shows one layer of CX
    gates. A small network is drawn as a circuit instead, unless you pass ``steps`` or
    ``positions``.

    Args:
        solution: a :class:`Solution` or a :class:`Network`.
        steps: the panels to draw, numbered from 0 to the solution's ``num_steps`` or the network's
            ``depth``. The default is the first 12.
        positions: the ``(x, y)`` at which to draw each physical qubit. By default they are worked
            out from the coupling graph.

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
