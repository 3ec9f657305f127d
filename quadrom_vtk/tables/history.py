"""The tables that OpenFOAM's function objects write, whose headers differ by version."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from quadrom_vtk.errors import QuadROMError, warn

# "Cd", "Cd(f)", "forces(pressure viscous)" or "(total_x total_y total_z)"
_TITLE = re.compile(r"[^\s(]*\((?:[^()]|\([^()]*\))*\)\S*|\S+")
_TIME_HEADER = re.compile(r"#\s*Time\b")
_COMPONENTS = {
    3: ("x", "y", "z"),
    6: ("xx", "xy", "xz", "yy", "yz", "zz"),
    9: tuple(a + b for a in "xyz" for b in "xyz"),
}


def read_history(path: Path) -> dict[str, list[str]] | None:
    """The cells of each column, "Time" first; or None if the file is no such table.

    A vector U has the columns U_x, U_y and U_z. The forces of any version have pressure_x,
    viscous_x, total_x and so on.
    """
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    lines = [line.strip() for line in text.split("\n")]
    start = next((n for n, line in enumerate(lines) if _TIME_HEADER.match(line)), None)
    if start is None or re.match(r"#\s*Time\s*[,;]", lines[start]):
        return None
    titles = _TITLE.findall(lines[start][1:])
    if len(titles) == 1 and start:  # Probes have their numbers on the line above.
        titles += lines[start - 1].lstrip("#").split()[1:]
    rows = [(n, line) for n, line in enumerate(lines, 1) if line and not line.startswith("#")]
    if rows and rows[-1][0] == len(lines):
        warn(f"{path}: its last line has no end and may be cut short, so it is left out.")
        rows.pop()
    if not rows:
        raise QuadROMError(f"{path}: has a header but no rows. Run the solver again.")
    first = _nested(rows[0][1])
    names = _names(titles, first)
    if len(names) != len(_flat(rows[0][1])) or len(set(names)) < len(names):
        raise QuadROMError(
            f"{path}: its header does not name each of its columns once. Write a CSV table instead."
        )
    table = [_flat(line) for _, line in rows]
    for (number, _), cells in zip(rows, table, strict=True):
        if len(cells) != len(names):
            raise QuadROMError(
                f"{path}: line {number} has {len(cells)} values, and not {len(names)}. Delete it."
            )
    return _with_totals(dict(zip(names, map(list, zip(*table, strict=True)), strict=True)))


def _flat(line: str) -> list[str]:
    return re.findall(r"[^\s(),]+", line)


def _nested(line: str) -> list[Any]:
    """The row's values, with a list for each pair of brackets."""
    stack: list[list[Any]] = [[]]
    for token in re.findall(r"[()]|[^\s(),]+", line):
        if token == "(":
            stack.append([])
            stack[-2].append(stack[-1])
        elif token != ")":
            stack[-1].append(token)
        elif len(stack) > 1:
            stack.pop()
    return stack[0]


def _names(titles: list[str], row: list[Any]) -> list[str]:
    if len(titles) != len(row):
        return [name for title in titles for name in (_flat(title) if title[0] == "(" else [title])]
    return [name for title, item in zip(titles, row, strict=True) for name in _named(title, item)]


def _named(title: str, item: Any) -> Iterator[str]:
    stem, _, listed = title.partition("(")
    if isinstance(item, str):
        yield title
    elif not stem or any(isinstance(part, list) for part in item):
        prefix = "" if stem in ("", "forces", "force") else stem.removesuffix("s") + "_"
        for name, part in zip(_flat(listed), item, strict=False):
            yield from _named(prefix + name, part)
    else:
        yield from (f"{title}_{component}" for component in _COMPONENTS.get(len(item), ()))


def _with_totals(columns: dict[str, list[str]]) -> dict[str, list[str]]:
    """The Foundation's versions write only the parts of a force."""
    for name in list(columns):
        if found := re.fullmatch(r"(moment_|)viscous(_[xyz])", name):
            named = (found[1] + part + found[2] for part in ("pressure", "viscous", "porous"))
            parts = [columns[part] for part in named if part in columns]
            if len(parts) > 1 and (total := f"{found[1]}total{found[2]}") not in columns:
                columns[total] = [repr(sum(map(number, row))) for row in zip(*parts, strict=True)]
    return columns


def number(cell: str) -> float:
    """NaN for a cell such as N/A."""
    try:
        return float(cell)
    except ValueError:
        return float("nan")
