"""What the command prints: tables, or JSON."""

from __future__ import annotations

import json
from typing import Any

from ..results.network import Network
from ..results.tables import format_table
from ..transpiler.report import Report
from .comparison import QISKIT_LEVEL, Figures


def as_text(ours: Figures, theirs: Figures, report: Report) -> str:
    """Our figures beside Qiskit's, the report and the layouts."""
    estimates = ["expected faults", "estimated loss", "duration"] if _estimates(ours) else []
    rows = [["", "swaps", "two-qubit gates", "two-qubit depth", *estimates, "time"]]
    for name, it in ("tmp", ours), (f"Qiskit level {QISKIT_LEVEL}", theirs):
        rows.append([name, *map(str, it[:3]), *_estimates(it), f"{it.seconds:.1f} s"])
    layouts = f"initial layout: {ours.initial_layout}\nfinal layout:   {ours.final_layout}"
    return f"{format_table(rows)}\n\n{report}\n\n{layouts}"


def as_json(ours: Figures, theirs: Figures, report: Report) -> str:
    """The same for programs; `docs/command.md` lists the keys."""
    blocks: list[dict[str, Any]] = [
        {
            "connections": block.connections,
            "swaps": block.swaps,
            "lower_bound": block.lower_bound,
            "optimal": block.optimal,
            "source": block.source,
            "engine": block.solution.engine,
            "network": None if block.network is None else _network_fields(block.network),
        }
        for block in report.blocks
    ]
    sides = {"tmp": ours._asdict(), "qiskit": theirs._asdict()}
    return json.dumps({**sides, "blocks": blocks, "notes": report.notes})


def _estimates(it: Figures) -> list[str]:
    if it.duration is None:
        return []
    return [f"{it.expected_faults:.3g}", f"{it.estimated_loss:.3g}", f"{it.duration * 1e6:.1f} us"]


def _network_fields(network: Network) -> dict[str, Any]:
    return {
        "terms": len(network.terms),
        "two_qubit_gates": network.num_two_qubit_gates,
        "two_qubit_depth": network.depth,
        "lower_bound": network.lower_bound,
        "optimal": bool(network.optimal),
        "engine": network.engine,
        "preserve": "state" if network.fresh else "unitary",
    }
