"""`qiskit-optimization` takes our pass manager. `docs/qaoa.md` runs `qiskit-algorithms`."""

import networkx as nx
import pytest
from qiskit.primitives import StatevectorSampler
from qiskit_optimization import minimum_eigensolvers
from qiskit_optimization.algorithms import MinimumEigenOptimizer
from qiskit_optimization.applications import Maxcut
from qiskit_optimization.optimizers import COBYLA

from qiskit_tmp_routing import generate_tmp_pass_manager
from tests.circuits import CZ_BASIS, coupling
from tests.reference import line

HOUSE, BEST_CUT = nx.house_graph(), 5


@pytest.fixture
def manager():
    return generate_tmp_pass_manager(1, coupling_map=coupling(line(7)), basis_gates=CZ_BASIS)


def test_qaoa_of_qiskit_optimization(manager):
    qaoa = minimum_eigensolvers.QAOA(
        StatevectorSampler(seed=1),
        COBYLA(maxiter=8),
        initial_point=[0.4, 0.6],
        pass_manager=manager,
    )
    assert MinimumEigenOptimizer(qaoa).solve(Maxcut(HOUSE).to_quadratic_program()).fval == BEST_CUT
    assert manager.property_set["tmp_report"].blocks[0].connections == 6
