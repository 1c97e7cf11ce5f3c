"""A parity network on the device: an overview, and then one panel a layer."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from matplotlib.figure import Figure

from ..problem.graph import Pair, ordered
from ..problem.network import ParityNetwork, layer_of_gates, verify_network
from ..problem.terms import Term
from ..results.labels import Label
from ..results.solved import Solved
from .panels import Panel, Panels, Positions
from .style import GATE, PARITY, TERM, TOKEN, add_legend, counted, network_title, spot_key

SMALLEST_TEXT = 5.5  # Points. A term whose tokens would be smaller is drawn by its weight.


def draw_layers(solved: Solved, steps: Iterable[int] | None, positions: Positions | None) -> Figure:
    """Draw each layer's CX, and what the nodes hold after them."""
    tokens, outcome = solved.problem.tokens, solved.networks[0]
    instance, network = outcome.instance, outcome.network
    panels = Panels(solved.problem, network.nodes, network.depth, steps, positions)
    layer_of = [0, *layer_of_gates(network.gates)]
    gates: dict[int, list[Pair]] = defaultdict(list)
    for layer, gate in zip(layer_of[1:], network.gates):
        gates[layer].append(gate)
    shown: dict[int, dict[int, Term]] = defaultdict(dict)
    for term, (done, node) in verify_network(instance, network).shown.items():
        shown[layer_of[done]][node] = term

    held = _holdings(network, gates, set(panels.steps))
    for step, panel in panels:
        for gate in gates[step]:
            panel.arrow(*gate, GATE)
        _draw_nodes(panel, held[step], shown[step], tokens)
        if step:
            panel.title(f"layer {step}: {len(gates[step])} CX, {counted(len(shown[step]), 'term')}")
        else:
            _draw_load(panel, network)
    panels.title(network_title(solved.networks[0]))
    keys = {
        "CX, towards its target": spot_key(GATE, ">"),
        "one token": spot_key(TOKEN),
        "a parity of several": spot_key(PARITY),
        "a term, with its rz": spot_key(TERM),
    }
    add_legend(panels.figure, keys)
    return panels.figure


def _holdings(
    network: ParityNetwork, gates: Mapping[int, list[Pair]], wanted: set[int]
) -> dict[int, dict[int, frozenset[int]]]:
    """Return the virtual qubits whose XOR each physical qubit holds after each wanted layer.

    The state of a spare qubit, which is no virtual qubit, is given a negative number.
    """
    parity = {node: frozenset([~node]) for node in network.nodes}
    parity |= {node: frozenset([token]) for token, node in enumerate(network.final_placement)}
    held = {}
    for layer in range(network.depth, -1, -1):
        if layer in wanted:
            held[layer] = dict(parity)
        for control, target in gates[layer]:
            parity[target] ^= parity[control]
    return held


def _draw_nodes(
    panel: Panel,
    held: Mapping[int, frozenset[int]],
    shown: Mapping[int, Term],
    tokens: Sequence[Label],
) -> None:
    for node, parity in held.items():
        if node in shown:
            panel.disc(node, _term_text(panel, [str(tokens[token]) for token in shown[node]]), TERM)
        elif len(parity) > 1:
            panel.disc(node, "", PARITY)
        elif min(parity) >= 0:
            panel.disc(node, str(tokens[min(parity)]), TOKEN)


def _term_text(panel: Panel, names: Sequence[str]) -> str:
    half = (len(names) + 1) // 2
    best = max(
        "·".join(names), "·".join(names[:half]) + "\n" + "·".join(names[half:]), key=panel.text_size
    )
    if panel.text_size(best) >= SMALLEST_TEXT:
        return best
    return "Z" * len(names) if len(names) <= 3 else f"{len(names)} Z"


def _draw_load(panel: Panel, network: ParityNetwork) -> None:
    load = Counter(ordered(*gate) for gate in network.gates)
    most = max(load.values(), default=0)
    if load:
        panel.edges(load, GATE, [24 * count / max(most, 4) for count in load.values()])
    panel.title(f"start; up to {most} CX a coupler")
