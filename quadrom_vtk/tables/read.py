"""Tables as spreadsheets save them: which row is the header, and which rows are data."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.files import PathLike
from quadrom_vtk.tables import xlsx
from quadrom_vtk.tables.columns import Table
from quadrom_vtk.tables.numbers import readings
from quadrom_vtk.tables.text import DELIMITERS, Row, decode_text, folded, split

_LARGEST = 64 * 2**20  # bytes
_PIECE = 2**16  # one read of the largest size would reserve all of it
_HEADER_WITHIN = 200  # rows
# Not a spreadsheet's "#DIV/0!", "#N/A" or "####".
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/?[AV]$|#+$)")
_TOTAL = re.compile(r"((grand |sub)?total[es]?|sum(me|a)?|somme|gesamt|average):?", re.IGNORECASE)
_UNIT = re.compile(r"\[.*\]|\(\D.*\)")


def read_parameters(path: PathLike, names: Sequence[str]) -> FloatArray:
    """(rows, len(names)) values from the columns of those names. Other columns are ignored."""
    table = read_table(Path(path), names)
    columns = [table.column(name) for name in names]
    if len(set(columns)) < len(columns):
        raise QuadROMError(f"{path}: needs a column for each of {', '.join(names)}, spelled so.")
    return np.column_stack([table.numbers(column) for column in columns])


def read_table(path: Path, wanted: Sequence[str]) -> Table:
    """The table whose header best fits the wanted names, without its empty and comment rows."""
    data = _contents(path)
    if data.startswith(b"PK\x03\x04"):
        table = _best_sheet(path, xlsx.sheets(data, path, _LARGEST), wanted)
    else:
        table = _best_split(path, *decode_text(data, path), wanted)
    for name in wanted:
        table.column(name)
    rows = [_fitted(table, row) for row in table.rows if _is_data(table, row, wanted)]
    while len(rows) > 1 and _is_total(rows[-1], path.parent):
        warn(f"{path}: line {rows.pop().line} is a row of totals, so it is left out.")
    if not rows:
        raise QuadROMError(f"{path}: has a header but no rows. Add a row for each run.")
    return replace(table, rows=rows)


def _contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = b"".join(islice(iter(lambda: file.read(_PIECE), b""), _LARGEST // _PIECE + 1))
    except OSError as error:
        raise QuadROMError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(data) > _LARGEST:
        raise QuadROMError(f"{path}: is too large for a table. Split it.")
    if not data.strip():
        raise QuadROMError(f"{path}: is empty. Save the table again.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise QuadROMError(f"{path}: is an .xls or locked workbook. Save it as .xlsx or CSV.")
    return data


def _best_sheet(path: Path, sheets: dict[str, list[Row]], wanted: Sequence[str]) -> Table:
    found = {name: _under_header(Table(path, [], rows), wanted) for name, rows in sheets.items()}
    fitting = [name for name, (fit, _) in found.items() if fit[0] == len(wanted)]
    if len(fitting) > 1:
        warn(f"{path}: several sheets have such a table. The first, {fitting[0]!r}, is read.")
    if not found:
        raise QuadROMError(f"{path}: has no visible sheet. Save the table as CSV.")
    return found[fitting[0] if fitting else max(found, key=lambda name: found[name][0])][1]


def _best_split(path: Path, text: str, guessed: bool, wanted: Sequence[str]) -> Table:
    def attempt(delimiter: str, limit: int | None) -> tuple[tuple[int, ...], Table]:
        rows = list(islice(split(text, delimiter), limit))
        return _under_header(Table(path, [], rows, delimiter, guessed), wanted)

    def merit(delimiter: str) -> tuple[int, ...]:
        (matches, *rest), table = attempt(delimiter, _HEADER_WITHIN)
        # Names hold spaces. And in a single column a comma is a decimal mark, so "|" wins there.
        return matches, delimiter != " ", len(table.names), *rest, delimiter == "|"

    return attempt(max(DELIMITERS, key=merit), None)[1]


def _under_header(sheet: Table, wanted: Sequence[str]) -> tuple[tuple[int, ...], Table]:
    """How well the best row does as a header, and the table that it heads."""
    rows = [row for row in sheet.rows if any(row.cells)]
    best, header, start = (0, 0, 0), [], 0
    for index, row in enumerate(rows[:_HEADER_WITHIN]):
        # numpy.savetxt writes its header as a comment.
        spellings = [row.cells]
        if row.cells[0].startswith("#"):
            spellings.append(_uncommented(row.cells, sheet.delimiter))
        for names in spellings:
            columns = replace(sheet, names=names).columns
            numbers = sum(bool(readings(name)) for name in names)
            fit = sum(bool(columns(name)) for name in wanted), -numbers, sum(map(bool, names))
            if fit > best:
                best, header, start = fit, names, index + 1
    return best, replace(sheet, names=header, rows=rows[start:])


def _uncommented(cells: list[str], delimiter: str) -> list[str]:
    if delimiter == " " and cells[0] == "#":
        return cells[1:]
    return [cells[0].removeprefix("#").strip(), *cells[1:]]


def _is_data(table: Table, row: Row, wanted: Sequence[str]) -> bool:
    """False for a comment, a code fence, a repeated header and a row of units."""
    filled = [cell for cell in row.cells if cell]
    if filled == [name for name in table.names if name] or filled[0].startswith("```"):
        return False
    if _COMMENT.match(row.cells[0]):
        # In a column of notes or of labels, "#12" is a value.
        starts_wanted = any(table.columns(name) == [0] for name in wanted)
        if len(filled) == 1 or starts_wanted or folded(table.names[0]).lstrip("# ") == "case":
            return os.path.lexists(table.path.parent / row.cells[0])
    return row is not table.rows[0] or not all(_UNIT.fullmatch(cell) for cell in filled)


def _is_total(row: Row, folder: Path) -> bool:
    filled = [cell for cell in row.cells if cell] or [""]
    labelled = _TOTAL.fullmatch(filled[0])
    return bool(labelled) and not any(os.path.lexists(folder / cell) for cell in filled)


def _fitted(table: Table, row: Row) -> Row:
    """The row at the header's width. A number under no name means that the cells have shifted."""
    cells = [*row.cells, *[""] * (len(table.names) - len(row.cells))]
    for index, cell in enumerate(cells):
        name = table.names[index] if index < len(table.names) else ""
        if index and not name and readings(cell):
            raise QuadROMError(
                f"{table.path}: line {row.line} has {cell!r} in a column with no name. Name the "
                "column. If commas are decimal marks, separate the columns with semicolons."
            )
    return Row(row.line, cells[: len(table.names)])
