"""Pictures of parity networks."""

import io
import re

import pytest
from matplotlib.colors import same_color
from matplotlib.patches import Circle, FancyArrow

from qiskit_tmp_routing import draw, synthesize
from qiskit_tmp_routing.problem.network import layer_of_gates
from qiskit_tmp_routing.visualization import style
from tests.reference import grid, line

TERMS = [(0, 1, 2), (0, 3), (1, 3, 4), (0, 2, 3, 4)]


@pytest.fixture(scope="module", params=["unitary", "state"])
def network(request):
    return synthesize(grid(2, 3), TERMS, effort=0, preserve=request.param)


def terms_in(axes):
    groups = (re.split("[·\n]", text.get_text()) for text in axes.texts)
    return [tuple(map(int, group)) for group in groups if len(group) > 1]


def test_a_small_network_is_a_circuit_with_every_gate_and_term(network):
    figure = draw(network)
    figure.savefig(io.BytesIO(), format="svg")
    assert sorted(term for axes in figure.axes for term in terms_in(axes)) == sorted(TERMS)
    targets = [it for axes in figure.axes for it in axes.lines if it.get_marker() == "+"]
    assert len(targets) == network.num_two_qubit_gates
    assert figure.get_suptitle().startswith(f"{len(targets)} CX in {network.depth} layers for 4 ")


def test_the_layers_show_every_gate_and_term_and_end_on_the_final_placement(network):
    positions = {node: divmod(node, 3) for node in range(6)}
    panels = draw(network, steps=range(network.depth + 1), positions=positions).axes
    assert sorted(term for axes in panels for term in terms_in(axes)) == sorted(TERMS)
    arrows = [it for axes in panels for it in axes.patches if isinstance(it, FancyArrow)]
    assert len(arrows) == network.num_two_qubit_gates
    ends = {str(token): positions[node] for token, node in network.final_placement.items()}
    assert {text.get_text(): text.get_position() for text in panels[-1].texts} == ends
    with pytest.raises(ValueError, match="steps must be"):
        draw(network, steps=[network.depth + 1])


def test_a_heavy_term_on_many_wires_is_drawn_by_its_weight():
    network = synthesize(line(20), [range(20)], effort=0)
    layer = layer_of_gates(network.gates)[network.locate(range(20))[0] - 1]
    panels = draw(network, steps=[0, layer - 1, layer]).axes
    discs = [it for axes in panels for it in axes.patches if isinstance(it, Circle)]
    assert sum(same_color(disc.get_facecolor(), style.TERM) for disc in discs) == 1
    assert "20 Z" in {text.get_text() for axes in panels for text in axes.texts}


def test_only_results_are_drawn():
    with pytest.raises(TypeError, match=r"report\.network or report\.solution"):
        draw(None)
