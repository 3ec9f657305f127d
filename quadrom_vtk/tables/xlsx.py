"""The one door to openpyxl: a workbook -> rows of cells."""

from __future__ import annotations

import contextlib
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.tables.numbers import Exact
from quadrom_vtk.tables.text import Row, clean

_MOST_ROWS = 2**20  # Excel's own limit
_MOST_CELLS = 10_000_000


def sheets(data: bytes, path: Path, limit: int) -> dict[str, list[Row]]:
    """The rows of each visible sheet, if the workbook unpacks to at most `limit` bytes."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > limit:
                raise OverflowError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            values, formulas = _read(data, computed=True), _read(data, computed=False)
    except OverflowError:
        raise QuadROMError(f"{path}: is too large for a table. Save the runs alone.") from None
    except Exception:  # openpyxl raises many kinds, by where the damage is
        raise QuadROMError(
            f"{path}: is not an .xlsx workbook, or is damaged. Save it as .xlsx or CSV."
        ) from None
    # A formula that no spreadsheet has computed yet must not pass for an empty cell.
    return {
        name: [Row(line, list(map(_text, values[name][line], row))) for line, row in rows.items()]
        for name, rows in formulas.items()
    }


def _read(data: bytes, computed: bool) -> dict[str, dict[int, tuple[Any, ...]]]:
    import openpyxl

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=computed, keep_links=False
    )
    with contextlib.closing(book):
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: dict(_rows(sheet)) for sheet in visible}


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # the declared size is often wrong
    cells = 0
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(row)
        if line > _MOST_ROWS or cells > _MOST_CELLS:
            raise OverflowError
        if row:
            yield line, row


def _text(value: Any, formula: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value).removesuffix(".0"))
    shown = formula if value is None else value
    return "" if shown is None else clean(str(shown))
