"""Lines through nearly all of a device."""

from itertools import pairwise

import numpy as np
import pytest

from qiskit_tmp_routing.problem.graph import Graph
from qiskit_tmp_routing.problem.instance import Instance
from qiskit_tmp_routing.runtime.budget import Clock
from qiskit_tmp_routing.swaps.placement import lines
from qiskit_tmp_routing.transpiler.device import read_device


@pytest.mark.parametrize(("size", "legs"), [(120, 0), (124, 4)])
def test_a_long_line_keeps_off_dead_parts(size, legs, fake, monkeypatch):
    monkeypatch.setattr(lines, "LINE_WORK", 1e6)
    live = read_device(fake("FakeFez")).live
    device = Instance(live, Graph.of(size, pairwise(range(size))))
    line = lines.line_with_legs(device, Clock(), np.random.default_rng(0))
    hops = [live.distances[pair] for pair in pairwise(line)]
    assert len(set(line)) == size and max(hops) <= 2 and hops.count(2) <= legs
