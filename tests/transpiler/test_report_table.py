"""The report as it prints."""

from qiskit.synthesis import synth_qft_full

from tests.circuits import qaoa, route_and_report
from tests.reference import complete, line


def test_the_report_is_a_short_table():
    _, report = route_and_report(qaoa(4, complete(4), reps=50), line(4), seed=41, synthesis="swaps")
    heading, first, rest, total = (row.split() for row in str(report).splitlines())
    assert heading == [
        "block",
        "pairs",
        "swaps",
        "bound",
        "proven",
        "gates",
        "depth",
        "engine",
        "time",
    ]
    assert first[:7] == ["1", "6", "3", "3", "fewest", "swaps", "15"]
    assert (rest[0], rest[-1], total[:2]) == ("2-50", "replayed", ["all", "150"])
    assert report._repr_html_().count("<tr>") == 4


def test_the_report_says_why_sabre_was_used():
    _, report = route_and_report(synth_qft_full(6), line(6))
    assert not report.blocks and report.solution is None
    assert "no block of commuting gates" in str(report)
