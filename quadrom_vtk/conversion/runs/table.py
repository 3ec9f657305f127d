"""A run table -> runs: which columns are parameters, and where each case is."""

from __future__ import annotations

import contextlib
import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.conversion.runs.run import Run, is_time
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.tables.columns import NoColumn, Table
from quadrom_vtk.tables.numbers import meant_as_number, readings
from quadrom_vtk.tables.read import read_table
from quadrom_vtk.tables.text import Row, folded

_NOTES = re.compile(
    r"#.*|((my|run) )?(notes?|notas?|notiz(en)?|comments?|commentaires?|comentarios?|kommentare?"
    r"|remarks?|remarques?|bemerkung(en)?|descriptions?|labels?|status|date)"
)
_COUNTER = re.compile(
    r"[%#]?(run|case|sample|eval(uation)?|design( point)?|sim(ulation)?|job|trial|experiment"
    r"|row)?[ _-]?(id|idx|index|no\.?|nr\.?|num|number|#)?|unnamed: 0"
)
# What the column of the cases may be called, the likeliest first.
_CASE = (
    "case",
    *map("".join, product(("case", "run"), ("_", " ", ""), ("name", "dir", "path", "folder"))),
    "folder", "directory", "dir", "workdir", "work_dir", "path", "file", "filename", "run", "name",
)  # fmt: skip
_DAKOTA = "%eval_id"
_MARKED = re.compile(r"result\s*:\s*(.+)|(.+?)\s*[(\[]result[)\]]", re.IGNORECASE)
_GAP = re.compile(r"|-+|[+-]?(nan|inf)|#?n/?a|failed|diverged", re.IGNORECASE)
_RESPONSE = re.compile(r"(response_fn|obj_fn|least_sq_term|nln_(in)?eq_con)(_\d+)?")


def runs_in_table(path: Path, results: Mapping[str, str] | None = None) -> list[Run]:
    """A run for each row. Columns of numbers are parameters or results, and the rest are notes."""
    table = _with_cases(path)
    named = [table.column(name) for name in _CASE if table.columns(name)]
    found = (
        c
        for c in named
        if table.rows[0].cells[c] and os.path.lexists(_locate(table, table.rows[0].cells[c])[1])
    )
    case, parameters = next(found, named[0]), {}
    marked = _result_columns(table, results or {})
    outcomes = {name: numbers_or_gaps(table, column) for name, column in marked.items()}
    for column, name in enumerate(table.names):
        if (
            column not in (case, *marked.values())
            and (values := _parameter(table, column)) is not None
        ):
            table.column(name)
            parameters[_decoded_name(table, name)] = values
    runs = []
    for index, row in enumerate(table.rows):
        if not row.cells[case]:
            raise QuadROMError(f"{path}: line {row.line} has no case. Give its path, or delete it.")
        name, folder = _locate(table, row.cells[case])
        own, gave = ({k: float(at[index]) for k, at in of.items()} for of in (parameters, outcomes))
        runs.append(Run(name, folder, own, results=gave))
    if not any(os.path.lexists(run.path) for run in runs) and os.path.lexists(runs[0].name):
        raise QuadROMError(
            f"{path}: paths start at the table's own folder, and there is no {runs[0].path}. "
            "Move the table to the current folder, or change its paths."
        )
    return _with_times(path, runs)


def case_column(table: Table) -> int | None:
    """The column that names the cases, if one does."""
    return next((table.column(name) for name in _CASE if table.columns(name)), None)


def numbers_or_gaps(table: Table, column: int) -> FloatArray:
    """A result's values. A run that failed may have an empty cell, or a word: that gives NaN."""
    return table.some_numbers(column, [not _GAP.fullmatch(row.cells[column]) for row in table.rows])


def _result_columns(table: Table, results: Mapping[str, str]) -> dict[str, int]:
    """By the result's name: those marked in the header, Dakota's, and those that are asked for."""
    found: dict[str, int] = {}
    for column, title in enumerate(table.names):
        cells = [row.cells[column] for row in table.rows]
        if marked := _MARKED.fullmatch(title):
            if found.setdefault(_decoded_name(table, marked[1] or marked[2]), column) != column:
                raise QuadROMError(f"{table.path}: two results are named as {title!r}. Rename one.")
        elif table.columns(_DAKOTA) and _RESPONSE.fullmatch(title) and all(map(readings, cells)):
            found[title] = column
    for name, place in results.items():
        if ":" not in place:
            found[name] = found[place] if place in found else table.column(place)
        elif name in found:
            raise QuadROMError(f"{table.path}: has a result {name!r} too. Rename one of them.")
    return found


def _with_cases(path: Path) -> Table:
    """The table, with a column of cases. Dakota's has none, but numbers its work folders."""
    try:
        return read_table(path, ["case"])
    except NoColumn as error:
        missing = error
    for name in (*_CASE[1:], _DAKOTA):
        with contextlib.suppress(NoColumn):
            table = read_table(path, [name])
            return _with_work_folders(table) if name == _DAKOTA else table
    raise QuadROMError(f"{missing} A run table needs a header, with 'case' above the runs' paths.")


def _with_work_folders(table: Table) -> Table:
    ids = [row.cells[table.column(_DAKOTA)] for row in table.rows]
    folders = [own.name.rpartition(".") for own in table.path.parent.iterdir() if own.is_dir()]
    stems = {stem for stem, _, number in folders if stem and number in ids}
    if len(stems) != 1:
        raise QuadROMError(
            f"{table.path}: no column 'case', and no one set of folders such as workdir.{ids[0]} "
            "beside it. Run Dakota with directory_tag and directory_save, or add the column."
        )
    [stem] = stems
    if not any(map(_RESPONSE.fullmatch, table.names)):
        warn(
            f"{table.path}: Dakota's table does not mark its responses. Start their names with "
            "'#', or they count as parameters."
        )
    rows = [
        Row(row.line, [*row.cells, f"{stem}.{n}"]) for row, n in zip(table.rows, ids, strict=True)
    ]
    return replace(table, names=[*table.names, "case"], rows=rows)


def _with_times(path: Path, runs: list[Run]) -> list[Run]:
    """A column "time" chooses each row's. So does "t", where a case has several rows."""
    twice = [name for name, count in Counter(run.name for run in runs).items() if count > 1]
    column = next((n for n in runs[0].parameters if is_time(n) and (twice or n != "t")), None)
    if column is None:
        if twice:
            warn(
                f"{path}: several rows name the same case: {', '.join(twice[:10])}. "
                "They get the same snapshot."
            )
        return runs
    others = {(run.name, *(v for n, v in run.parameters.items() if n != column)) for run in runs}
    # Where a case's rows differ in more than time, its times only number the snapshots.
    labels = len(others) > len({run.name for run in runs})
    return [
        Run(
            f"{run.name} at time {run.parameters[column]:.12g}" if twice else run.name,
            run.path,
            {name: value for name, value in run.parameters.items() if name != column or not labels},
            run.parameters[column],
            bool(twice),
            run.results,
        )
        for run in runs
    ]


def _parameter(table: Table, column: int) -> FloatArray | None:
    """The column's values, unless it is one of notes."""
    name, cells = table.names[column], [row.cells[column] for row in table.rows]
    filled = [cell for cell in cells if cell]
    if table.columns(_DAKOTA) and (name in (_DAKOTA, "interface") or _RESPONSE.fullmatch(name)):
        return None
    if not name or _NOTES.fullmatch(folded(name)):
        _check_for_split_numbers(table, column)
        return None
    if not any(map(readings, filled)) and not (filled and all(map(meant_as_number, filled))):
        warn(f"{table.path}: column {name!r} holds no numbers, so it is not a parameter.")
        return None
    values = table.numbers(column)
    # Rows get deleted and sorted, so a count may have gaps and any order.
    counts = len(set(values)) == len(values) > 1 and not (values % 1).any()
    if counts and _COUNTER.fullmatch(folded(name)):
        warn(f"{table.path}: column {name!r} only counts the runs, so it is not a parameter.")
        return None
    return values


def _check_for_split_numbers(table: Table, column: int) -> None:
    """In "runs/1,0,5" under "case,mu,notes", the 5 is no note."""
    if table.delimiter != "," or not column:
        return
    pairs = [(row.line, ",".join(row.cells[column - 1 : column + 1])) for row in table.rows]
    before = [row.cells[column - 1] for row in table.rows]
    for line, pair in pairs:
        if re.fullmatch(r"-?\d+,\d+", pair) and (
            pair.startswith(("0,", "-0,"))
            or any("." in cell for cell in before)
            or all(re.fullmatch(r"-?\d+,\d*", other) for _, other in pairs[: len(pairs) // 2 + 1])
        ):
            raise QuadROMError(
                f"{table.path}: line {line} has {pair!r}, which may be one number with a decimal "
                f"comma. Write it with a point, or put a word in column {table.names[column]!r}."
            )


def _decoded_name(table: Table, name: str) -> str:
    """The name, if Windows-1252 is a fair guess at its code page."""
    if not table.guessed or name.isascii():
        return name
    remedy = "Save the table as CSV UTF-8 or .xlsx"
    if re.search(r"[^\x00-\x7f]{3}|[\udc80-\udcff]", name):
        raise QuadROMError(
            f"{table.path}: the name {name!a} is in a code page that the file does not state. "
            f"{remedy}."
        )
    warn(f"{table.path}: states no code page; a name was read as {name!r}. {remedy} if wrong.")
    return name


def _locate(table: Table, cell: str) -> tuple[str, Path]:
    """The case's label and path. One that is not found is reported later, with the other faults."""
    folder = table.path.parent
    names = [text.strip('"').replace("\\", "/") for text in table.spellings(cell)]
    for name in names:
        if found := _existing(folder, Path(os.path.expanduser(name))):  # noqa: PTH111
            return found.as_posix(), folder / found
    return names[0], folder / names[0]


def _existing(folder: Path, path: Path) -> Path | None:
    """The path as the disk spells it. Windows ignores letter case, and Excel turns 007 into 7."""
    found = Path()
    for part in path.parts:
        if not os.path.lexists(folder / found / part):
            try:
                names = [entry.name for entry in (folder / found).iterdir()]
            except (OSError, ValueError):
                return None
            alike = [name for name in names if _loose(name) == _loose(part)]
            if len(alike) != 1:
                return None
            part = alike[0]
        found /= part
    return found


def _loose(name: str) -> str:
    return name.lstrip("0") if name.isdecimal() else folded(name)
