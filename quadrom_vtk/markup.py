"""Plain text as HTML, for the report and for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape


def tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(name: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(tag(name, cell) for cell in cells)}</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', heads)}</thead><tbody>{body}</tbody></table>"


def for_notebook(*pieces: str) -> str:
    """Jupyter would typeset what stands between two dollar signs in one element."""
    return "".join(pieces).replace("$", "<span>$</span>")
