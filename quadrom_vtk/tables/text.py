"""The bytes of a text table -> rows of cells, however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from quadrom_vtk.errors import QuadROMError

DELIMITERS = ",;\t| "
# Spreadsheets run a cell that starts so, unless an apostrophe marks it as text.
FORMULA_START = re.compile(r"'*\s*[=+\-@]")

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp932",
    "gbk", "cp949", "cp950", "mac_roman", "cp850", "cp866",
)  # fmt: skip
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


class Row(NamedTuple):
    """The cells of one row, and its line (or row) number from 1."""

    line: int
    cells: list[str]


def decode_text(data: bytes, path: Path) -> tuple[str, bool]:
    """The text, and whether its code page is only a guess (Windows-1252)."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if encoding is None and max(even, odd) > len(data[:2000]) / 8:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text, guessed = data.decode(encoding or "utf-8-sig"), False
    except UnicodeDecodeError:
        text, guessed = data.decode("cp1252", "surrogateescape"), True
    text = text.rstrip("\x00\x1a")
    if "\x00" in text or (guessed and encoding):
        raise QuadROMError(f"{path}: is not a text table, or is damaged. Save it as CSV or .xlsx.")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff")), guessed


def other_spellings(cell: str) -> Iterator[str]:
    """What a cell of a file whose code page was guessed would be in the other code pages."""
    if not cell.isascii():
        for page in ("utf-8", *_CODE_PAGES):
            with contextlib.suppress(UnicodeError):
                yield cell.encode("cp1252", "surrogateescape").decode(page)


def split(text: str, delimiter: str) -> Iterator[Row]:
    """Rows as `csv` gives them, but spaces may surround quotes, and a stray quote is text."""
    gap = r"[ \t]*" if delimiter == " " else r"[ \xa0]*" if delimiter == "\t" else r"[ \t\xa0]*"
    mark = r" \t" if delimiter == " " else re.escape(delimiter)
    quoted = rf'"([^"]*(?:""[^"]*)*)"{"" if delimiter == " " else gap}'
    cell = re.compile(rf"{gap}(?:{quoted}|([^{mark}\n]*))([{mark}\n]|\Z)")
    cells: list[str] = []
    line = start = 1
    for found in cell.finditer(text):
        inside, bare, end = found.groups()
        cells.append(clean(bare if inside is None else inside.replace('""', '"')))
        line += found[0].count("\n")
        if end in ("\n", ""):
            yield Row(start, cells)
            cells, start = [], line


def clean(cell: str) -> str:
    """A cell without stray spaces, and without the marks that make a spreadsheet keep text."""
    cell = cell.translate(_INVISIBLE).strip()
    if cell.startswith("'") and FORMULA_START.match(cell):
        return cell[1:].strip()
    return cell[2:-1].strip() if re.fullmatch(r'="[^"]*"', cell) else cell


def folded(name: str) -> str:
    """A name without the differences that people do not mean: letter case, spacing, composition."""
    return " ".join(unicodedata.normalize("NFC", name.translate(_INVISIBLE)).casefold().split())
