"""Times ``transpile`` on the cases that it reads as JSON, with the release on ``PYTHONPATH``.

`latency` runs this file as a script. It uses only the plugin, which all releases have.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

BASIS = ["cz", "rz", "sx", "x"]
REPEATS = 7


def route_graph(case: dict[str, Any]) -> dict[str, Any]:
    """Route one cost layer at level 2, and tell whether kernels were compiled meanwhile."""
    circuit = QuantumCircuit(case["qubits"])
    for a, b in case["connections"]:
        circuit.rzz(0.3, a, b)
    settings, kernels = _settings(case, 2), _kernels()
    began = time.perf_counter()
    routed = transpile(circuit, routing_method="tmp", **settings)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "cz": routed.count_ops()["cz"], "compiled": _kernels() != kernels}


def beside_qiskit(case: dict[str, Any]) -> dict[str, Any]:
    """The least CPU time of each router on a circuit in a QPY file, taking turns."""
    from qiskit import qpy

    with open(case["file"], "rb") as file:
        (circuit,) = qpy.load(file)
    settings, least = _settings(case, case["level"]), {}
    for method in [None, "tmp"] * REPEATS:
        began = time.process_time()
        transpile(circuit, routing_method=method, **settings)
        least[method] = min(time.process_time() - began, least.get(method, float("inf")))
    return {"seconds": least["tmp"], "qiskit": least[None], "numba": "numba" in sys.modules}


def _settings(case: dict[str, Any], level: int) -> dict[str, Any]:
    coupling = CouplingMap(case["edges"])
    coupling.make_symmetric()
    device = {"coupling_map": coupling, "basis_gates": BASIS}
    return {**device, "optimization_level": level, "seed_transpiler": 1}


def _kernels() -> set[Path]:
    return set(Path(os.environ["NUMBA_CACHE_DIR"]).rglob("*.nbc"))


if __name__ == "__main__":
    rows = [(beside_qiskit if "file" in it else route_graph)(it) for it in json.load(sys.stdin)]
    package = Path(sys.modules["qiskit_tmp_routing"].__path__[0])
    if not package.parent.samefile(os.environ["PYTHONPATH"]):
        sys.exit(f"The package came from {package}, which is not the release to be measured.")
    print(json.dumps(rows))
