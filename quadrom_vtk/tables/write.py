"""Tables that spreadsheets open, and that `tables.read` reads back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from quadrom_vtk.files import PathLike, replacing
from quadrom_vtk.tables.text import FORMULA_START


def format_table(columns: Mapping[str, Iterable[Any]]) -> str:
    """CSV of columns of numbers or text. No name or text is taken for a formula."""
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def write_table(path: PathLike, columns: Mapping[str, Iterable[Any]]) -> None:
    """Write `format_table`'s text, whole or not at all."""
    text = format_table(columns)
    with replacing(path) as temporary:
        # Excel takes a file without the byte-order mark for the local code page.
        temporary.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return str(value) if isinstance(value, Integral) else repr(float(value))
    text = f"'{value}" if FORMULA_START.match(value) else value
    return text if re.fullmatch(r"[\w./]+", text) else '"{}"'.format(text.replace('"', '""'))
