"""Text as people's editors save it."""

from __future__ import annotations

import codecs
import re

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', re.DOTALL)


def read_text(content: bytes) -> str:
    """Decode a file by its byte-order mark. Bytes of an unknown code page become U+FFFD."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if content.startswith(mark))
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(content[:2].find(0), "utf-8")
    text = content.decode(next(marked, unmarked), errors="replace")
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def read_program(content: bytes) -> str:
    """Decode OpenQASM. Comments may be in any code page, so only their line breaks stay."""
    text = read_text(content).replace("\xa0", " ")  # Pasted from a web page.
    return _STRING_OR_COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n") + " ", text)
