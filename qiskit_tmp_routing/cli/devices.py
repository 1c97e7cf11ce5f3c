"""Devices by name."""

from __future__ import annotations

import re
import warnings
from pathlib import Path

from qiskit.circuit import BreakLoopOp, ContinueLoopOp
from qiskit.circuit.controlflow import get_control_flow_name_mapping
from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, Target

from ..solving.swap_solver import MOST_NODES
from ..transpiler.device import coupling_map_of
from .edge_lists import read_edge_list
from .text import read_text

KINDS = "line:N, ring:N, grid:RxC, heavy-hex:D, a fake backend such as FakeFez, or a JSON edge list"
BASIS = ["cz", "rz", "sx", "x", "measure", "reset", "delay"]


def named_device(name: str) -> BackendV2 | Target:
    """Return a fake backend, or a target with a CZ basis on the graph that is named."""
    if re.match("(line|ring|grid|heavy-hex):", name):
        return target_on(_lattice(name))
    if name.lstrip().startswith("["):
        return target_on(_edge_list(name, "the device"))
    if name.lower().endswith(".json") or Path(name).is_file():
        return target_on(_edge_list(read_text(Path(name).read_bytes()), name))
    return _fake_backend(name)


def target_on(coupling: CouplingMap) -> Target:
    """Return a noiseless target with a CZ basis and all control flow."""
    exits = {"break_loop": BreakLoopOp, "continue_loop": ContinueLoopOp}
    control_flow = get_control_flow_name_mapping() | exits
    return Target.from_configuration(
        [*BASIS, *control_flow], coupling_map=coupling, custom_name_mapping=control_flow
    )


def _lattice(name: str) -> CouplingMap:
    kind, _, size = name.partition(":")
    match = re.fullmatch(r"(\d{1,9})[xX](\d{1,9})" if kind == "grid" else r"(\d{1,9})", size)
    if match is None:
        raise ValueError(f"The device {name!r} has no proper size; use {KINDS}.")
    first, last = int(match[1]), int(match.groups()[-1])
    qubits = {"grid": first * last, "heavy-hex": (5 * first**2 - 2 * first - 1) // 2}.get(
        kind, first
    )
    if not (3 if kind == "ring" else 2) <= qubits <= MOST_NODES:
        raise ValueError(f"The device {name!r} is too small, or has over {MOST_NODES:,} qubits.")
    if kind == "heavy-hex":
        if first % 2 == 0:
            raise ValueError(f"The distance in {name!r} must be odd, as in heavy-hex:7.")
        return CouplingMap.from_heavy_hex(first)
    if kind == "grid":
        return CouplingMap.from_grid(first, last)
    return CouplingMap.from_line(first) if kind == "line" else CouplingMap.from_ring(first)


def _edge_list(text: str, source: str) -> CouplingMap:
    return coupling_map_of(read_edge_list(text, source))


def _fake_backend(name: str) -> BackendV2:
    unknown = f"The device {name!r} is unknown; use {KINDS}."
    try:
        from qiskit_ibm_runtime import fake_provider
    except ImportError as error:
        raise ValueError(
            f"{unknown} Fake backends need: pip install qiskit-ibm-runtime."
        ) from error
    wanted = "fake" + re.sub("[-_]", "", name.lower()).removeprefix("fake")
    for attribute, value in vars(fake_provider).items():
        is_backend = isinstance(value, type) and issubclass(value, BackendV2)
        if is_backend and attribute.lower() in (wanted, wanted + "v2"):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Some remark that their error rates are made up.
                return value()
    raise ValueError(unknown)
