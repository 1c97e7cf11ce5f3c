"""The second process compiles the very kernel that the first one goes on to call."""

import numba
import pytest

from qiskit_tmp_routing.parity import rewrite_kernels, warm_up
from qiskit_tmp_routing.parity.goal import Goal
from qiskit_tmp_routing.parity.rewrite import RewriteJob, rewrite
from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.problem.network import ParityNetwork
from qiskit_tmp_routing.problem.terms import TermInstance
from qiskit_tmp_routing.runtime.budget import Clock
from tests.parities import noise_of


@pytest.mark.parametrize("noise", [None, noise_of([0.01], [0.01] * 2)])
def test_the_warm_up_passes_the_types_that_the_rewriter_does(monkeypatch, noise):
    def refuse(*arguments):
        raise LookupError([numba.typeof(it) for it in arguments])

    for module in warm_up, rewrite_kernels:
        monkeypatch.setattr(module, "sweep_kernel", refuse)
    with pytest.raises(LookupError) as early:
        (warm_up.compile_with_noise if noise else warm_up.compile_without_noise)()
    instance = TermInstance(Graph.of(2, [(0, 1)]), 2, ((0, 1),), noise=noise)
    origin = ParityNetwork((0, 1), ((0, 1), (0, 1)), (0, 1))
    with pytest.raises(LookupError) as late:
        rewrite(RewriteJob(instance, origin, Goal(False), windows=1, cap=2), Clock())
    assert early.value.args == late.value.args
