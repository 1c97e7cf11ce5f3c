"""The progress bar and the log."""

import logging

from qiskit_tmp_routing import solve
from tests.reference import grid, regular


def test_progress_and_log_only_when_asked(capsys, caplog):
    graphs = grid(3, 4), regular(3, 12)
    result = solve(*graphs)
    assert capsys.readouterr() == ("", "") and not caplog.records
    last = f"best {result.num_swaps} swaps, bound {result.lower_bound}"
    solve(*graphs, progress=True)
    assert last in capsys.readouterr().err
    with caplog.at_level(logging.INFO, "qiskit_tmp_routing"):
        solve(*graphs)
    assert last in caplog.text
