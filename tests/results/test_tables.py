"""Tables for terminals and notebooks."""

from qiskit_tmp_routing.results.tables import Table


class Sample(Table):
    def _table(self):
        return [["a", "b"], ["<long>", "1"]], ["x < y"]


def test_columns_are_aligned_and_html_is_escaped():
    assert repr(Sample()) == "a       b\n<long>  1\nx < y"
    rows = "<tr><th>a</th><th>b</th></tr><tr><td>&lt;long&gt;</td><td>1</td></tr>"
    assert Sample()._repr_html_() == f"<table>{rows}</table><p>x &lt; y</p>"
