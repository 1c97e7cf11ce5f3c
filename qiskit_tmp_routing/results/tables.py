"""Short tables for terminals and notebooks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from html import escape


def format_table(rows: Sequence[Sequence[str]]) -> str:
    """Align rows of text in columns."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


class Table(ABC):
    """Something that prints as a table with remarks below it."""

    @abstractmethod
    def _table(self) -> tuple[list[list[str]], list[str]]:
        """Return the rows, headings first, and the remarks."""

    def __repr__(self) -> str:
        rows, remarks = self._table()
        return "\n".join([format_table(rows), *remarks]).strip()

    def _repr_html_(self) -> str:
        rows, remarks = self._table()
        lines = []
        for index, row in enumerate(rows):
            tag = "td" if index else "th"
            lines.append("<tr>" + "".join(f"<{tag}>{escape(c)}</{tag}>" for c in row) + "</tr>")
        paragraphs = "".join(f"<p>{escape(remark)}</p>" for remark in remarks)
        return f"<table>{''.join(lines)}</table>{paragraphs}"
