"""A routing played by Qiskit's own router, by the manual's recipe."""

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import Commuting2qGateRouter
from qiskit.transpiler.passes.routing.commuting_2q_gate_routing import FindCommutingPauliEvolutions

from qiskit_tmp_routing import solve, to_swap_strategy
from tests.circuits import assert_on_device
from tests.reference import complete, grid, line, regular


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize(("device", "pairs"), [(grid(2, 4), regular(3, 6)), (line(5), complete(5))])
def test_qiskits_router_gives_the_same_operator(device, pairs):
    result = solve(device, pairs, effort=0)
    size, tokens = 1 + max(map(max, device)), range(len(result.placement))
    terms = [("ZZ", pair, 1 + k) for k, pair in enumerate(pairs)]
    cost = SparsePauliOp.from_sparse_list(terms, len(tokens))
    placed = cost.apply_layout([result.placement[token] for token in tokens], size)
    circuit = QuantumCircuit(size)
    circuit.append(PauliEvolutionGate(placed, 0.1), range(size))

    strategy, colouring = to_swap_strategy(result)
    router = Commuting2qGateRouter(strategy, colouring)
    routed = PassManager([FindCommutingPauliEvolutions(), router]).run(circuit)
    assert_on_device(routed, device)
    assert routed.count_ops()["swap"] == result.num_swaps
    for layer in result.swap_layers:
        for swap in layer:
            circuit.swap(*swap)
    assert Operator(routed) == Operator(circuit)
    for node in range(size):
        colours = [colour for (i, _), colour in colouring.items() if i == node]
        assert len(colours) == len(set(colours))


@pytest.mark.parametrize(("device", "fewest"), [(line(5), 2), (grid(3, 3), 4), (complete(6), 5)])
def test_couplers_get_the_fewest_colours(device, fewest):
    _, colouring = to_swap_strategy(solve(device, [(0, 1)], effort=0))
    assert set(colouring.values()) == set(range(fewest))


def test_nodes_must_be_qubit_indices():
    with pytest.raises(ValueError, match="qubit indices"):
        to_swap_strategy(solve([("a", "b")], [(0, 1)]))
