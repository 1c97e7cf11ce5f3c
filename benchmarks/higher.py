"""Terms on three or more qubits, beside Qiskit and pytket; and growth with their number."""

from functools import partial

from qiskit.transpiler import generate_preset_pass_manager
from qiskit.transpiler.passes import HLSConfig

from qiskit_tmp_routing import generate_tmp_pass_manager

from . import peers
from .harness import (
    Results,
    Row,
    capped,
    compile_kernels,
    in_new_process,
    show,
    show_cases,
    summarise,
)
from .workloads import device, evolution, from_plus, terms

CASES = [
    ("grid4x5", "xor3-16-32"),
    ("heavyhex156", "xor3-30-50"),
    ("grid10x12", "xor4-24-36"),
    ("heavyhex156", "sat3-20-60"),
    ("grid10x12", "sat3-40-120"),
    ("heavyhex156", "labs-12"),
    ("grid4x5", "labs-16"),
    ("heavyhex156", "cubic-10"),
    ("heavyhex156", "native-156"),
]
OURS = {f"effort {effort}": {"effort": effort} for effort in (0, 2, 3)}
QISKIT, RUSTIQ, PYTKET = "Qiskit level 3", "Qiskit level 3, rustiq", "pytket AAS"
PEER_SECONDS = 10
GROWTH = [500, 1000, 2000, 5000]


def ours(device_name: str, name: str, options: Row) -> Row:
    """Transpile one cost layer at level 2."""
    manager = generate_tmp_pass_manager(2, **peers.settings_for(device(device_name)), **options)
    return peers.figures(manager, from_plus(evolution(terms(name))))


def theirs(device_name: str, name: str, peer: str) -> Row:
    """The same by a peer."""
    if peer == PYTKET:
        from .pytket_peers import by_synthesis

        return peers.finished(partial(by_synthesis, device(device_name), terms(name)))
    settings = peers.settings_for(device(device_name))
    if peer == RUSTIQ:
        settings["hls_config"] = HLSConfig(PauliEvolution=[("rustiq", {"preserve_order": False})])
    manager = generate_preset_pass_manager(3, **settings)
    return peers.figures(manager, from_plus(evolution(terms(name))))


def growth(clauses: int) -> Row:
    """Transpile XOR-SAT on 100 qubits, with the kernels compiled."""
    compile_kernels()
    return ours("grid10x12", f"xor3-100-{clauses}", {})


if __name__ == "__main__":
    results = Results("higher", __doc__)
    for case in CASES:
        takes = {router: partial(ours, *case, options) for router, options in OURS.items()}
        for peer in QISKIT, RUSTIQ, PYTKET:
            takes[peer] = partial(capped, theirs, *case, peer, seconds=PEER_SECONDS)
        for router, take in takes.items():
            results.measure(take, case="-".join(case), router=router)
    summarise(results, list(takes), QISKIT)
    show_cases(results, list(takes))
    rows = [results.measure(partial(in_new_process, growth, it), clauses=it) for it in GROWTH]
    heading = ["clauses", "gates", "depth", "seconds", "megabytes"]
    show("Growth with the terms", heading, ([row[key] for key in heading] for row in rows))
