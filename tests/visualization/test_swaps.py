"""Pictures of swap routings."""

import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import same_color

from qiskit_tmp_routing import draw, solve
from qiskit_tmp_routing.visualization import style
from tests.reference import complete, grid, line


def test_the_picture_shows_every_token_swap_and_gate():
    result = solve(grid(3, 3), complete(7))
    panels = draw(result).axes
    assert len(panels) == result.num_steps + 1
    assert all(sorted(text.get_text() for text in axes.texts) == list("0123456") for axes in panels)
    lines = [it for axes in panels for it in axes.collections if isinstance(it, LineCollection)]
    for colour, count in (style.GATE, 21), (style.SWAP, result.num_swaps):
        assert (
            sum(len(it.get_segments()) for it in lines if same_color(it.get_color(), colour))
            == count
        )


def test_steps_and_positions_can_be_chosen():
    result = solve(line(3), complete(3))
    figure = draw(result, steps=[1], positions={0: (0, 0), 1: (1, 0), 2: (1, 1)})
    assert len(figure.axes) == 1 and figure.get_suptitle().startswith("1 swap in 1 step ")
    with pytest.raises(ValueError, match="steps must be"):
        draw(result, steps=[2])
    with pytest.raises(ValueError, match="leaves out"):
        draw(result, positions={0: (0, 0)})
