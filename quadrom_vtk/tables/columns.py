"""A table's columns, by name and as numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.tables.numbers import evident_marks, readings
from quadrom_vtk.tables.text import Row, folded, other_spellings


class NoColumn(QuadROMError):
    """A table lacks the column that was asked for."""


@dataclass(frozen=True)
class Table:
    """A header and the rows below it, all of one width.

    Attributes:
        delimiter: "" for a workbook.
        guessed: whether the code page is a guess.
    """

    path: Path
    names: list[str]
    rows: list[Row]
    delimiter: str = ""
    guessed: bool = False

    def spellings(self, cell: str) -> list[str]:
        """What a cell may have been meant as."""
        return [cell, *other_spellings(cell)] if self.guessed else [cell]

    def columns(self, name: str) -> list[int]:
        """The columns of that name or, failing any, of that name in another letter case."""
        exact = [index for index, found in enumerate(self.names) if found == name.strip()]
        return exact or [
            index
            for index, found in enumerate(self.names)
            if folded(name) in map(folded, self.spellings(found))
        ]

    def column(self, name: str) -> int:
        """The one column of that name."""
        found = self.columns(name)
        if len(found) > 1:
            raise QuadROMError(f"{self.path}: two columns are named {name!r}. Rename one.")
        if not found:
            raise NoColumn(
                f"{self.path}: no column {name!r}. {choices(name, filter(None, self.names))}"
            )
        return found[0]

    def some_numbers(self, column: int, filled: Sequence[bool]) -> FloatArray:
        """(rows,) the `numbers` of the rows that are `filled`, and NaN for the others."""
        values = np.full(len(self.rows), np.nan)
        values[list(filled)] = replace(self, rows=list(compress(self.rows, filled))).numbers(column)
        return values

    def numbers(self, column: int) -> FloatArray:
        """(rows,) finite values. Every cell that is none is named."""
        cells = [row.cells[column] for row in self.rows]
        options, marks = [readings(cell) for cell in cells], evident_marks(cells)
        faults = [
            f"line {row.line} " + (f"has {cell[:40]!r}" if cell else "is empty")
            for row, cell, found in zip(self.rows, cells, options, strict=True)
            if not found
        ]
        if faults:
            more = f", and {len(faults) - 10} more" if len(faults) > 10 else ""
            raise QuadROMError(
                f"{self.path}: column {self.names[column]!r} needs a finite number in every row, "
                f"but {', '.join(faults[:10])}{more}. Write plain numbers, without units. "
                "To have a column ignored, start its name with '#'."
            )
        grouped = any(
            len(found) == 1 and one.grouped for found in options for one in found.values()
        )
        values = []
        for row, found in zip(self.rows, options, strict=True):
            meanings = sorted({reading.value for reading in found.values()}, key=abs)
            if len(meanings) > 1 and self._means_thousands(row, column, marks, grouped):
                meanings.reverse()
            values.append(meanings[0])
        return np.array(values, np.float64)

    def _means_thousands(self, row: Row, column: int, marks: set[str], grouped: bool) -> bool:
        """Whether the mark in a cell such as 1,234 or 1.234 sets off thousands."""
        cell = row.cells[column]
        mark = "," if "," in cell else "."
        usual = {"," if self.delimiter == ";" else "."}
        if (marks or self._marks or usual) == {mark}:
            return False
        if len(marks) == 1 and grouped:
            return True
        if mark == self.delimiter and not marks and self._marks == {"."}:
            return True
        raise QuadROMError(
            f"{self.path}: line {row.line}, column {self.names[column]!r}: {cell!r} is ambiguous, "
            f"as {mark!r} may be a decimal mark or set off thousands. Write "
            f"{cell.replace(mark, '')} or {cell}0."
        )

    @cached_property
    def _marks(self) -> set[str]:
        return evident_marks(cell for row in self.rows for cell in row.cells)
