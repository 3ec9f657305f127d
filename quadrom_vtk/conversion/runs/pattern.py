"""A folder pattern such as ``runs/Re_{Re}`` -> runs, with the numbers in their names."""

from __future__ import annotations

import glob
import math
import os
import re
from pathlib import Path

from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.errors import QuadROMError, warn

_TOKEN = re.compile(r"(\{[^{}/]+\}|\*)")
_NUMBER = r"[+-]?(?:\d+(?:[.,p]\d+|\.)?|\.\d+)(?:[eE][+-]?\d+)?"
# Text beside a number that changes it; and text that does if the runs differ in it.
_SIGN, _MAYBE_SIGN = (
    re.compile(rf"(?<![A-Za-z])({words})$") for words in ("m|neg_?|minus_?", "[nM]")
)
_REST = re.compile(
    rf"^(?:{_NUMBER}(?=[kKMG](?![A-Za-z]))|[-+]?0(?=[_-]\d)|\d+(?=(?:d|dot|pt)\d))(dot|pt|.)"
)
_MAYBE_UNIT = re.compile(rf"^{_NUMBER}([mucnkMµ](?:[ms]|Pa|Hz)?)(?![A-Za-z])")


def is_pattern(path: Path) -> bool:
    """Whether the path has a {name} or a *."""
    return bool(_TOKEN.search(path.as_posix()))


def runs_matching(path: Path) -> list[Run]:
    """The runs in the order of their parameters, then of their names."""
    # A pattern is quoted, so the shell has left its ~ alone.
    pieces = _TOKEN.split(Path(os.path.expanduser(path)).as_posix())  # noqa: PTH111
    # The pattern may be the format string that named the runs, as in Re_{Re:04d}.
    names = [token[1:-1].partition(":")[0].strip() for token in pieces[1::2] if token != "*"]
    expression = re.compile("".join(map(_expression, pieces)))
    runs, strays, matches = [], [], []
    for found in _candidates(pieces):
        match = expression.fullmatch(found.as_posix())
        values = [float(re.sub("[,p]", ".", text)) for text in match.groups()] if match else []
        parameters = dict(zip(names, values, strict=False))
        agree = [parameters.get(name) for name in names] == values
        if match and agree and all(map(math.isfinite, values)):
            _check_certain(path, pieces, match)
            matches.append(match)
            runs.append(Run(found.as_posix(), found, parameters))
        else:
            strays.append(found.as_posix())
    _check_hidden(path, pieces, matches)
    left_out = ", ".join(sorted(strays)[:10])
    if not runs:
        raise QuadROMError(
            f"{path}: nothing matches this pattern. Each {{name}} stands for a number, and * for "
            f"any text.{f' These come close: {left_out}.' if strays else ''}"
        )
    if strays:
        warn(f"{path}: left out, as their names do not give the numbers: {left_out}.")
    return sorted(runs, key=lambda run: (*run.parameters.values(), _natural(run.name)))


def _check_certain(path: Path, pieces: list[str], match: re.Match[str]) -> None:
    """Refuse a name whose number can be read in two ways."""
    places = [at for at in range(1, len(pieces), 2) if pieces[at] != "*"]
    for at, text in zip(places, match.groups(), strict=True):
        if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
            raise QuadROMError(
                f"{path}: in {match[0]}, the comma of {text} may mark decimals or thousands. "
                "Rename the run, or give the numbers in a run table."
            )
        if text.startswith("-") and pieces[:at][-2:] == ["*", ""]:
            raise QuadROMError(
                f"{path}: in {match[0]}, the - of {text} may be a minus or a hyphen. Put the "
                f"text that comes before the number between the * and {pieces[at]}."
            )


def _check_hidden(path: Path, pieces: list[str], matches: list[re.Match[str]]) -> None:
    """Refuse a * that hides part of a number: a sign before it, or a factor or digits after it."""
    places = [at for at in range(1, len(pieces), 2) if pieces[at] != "*"]
    for group, at in enumerate(places, 1):
        sides = []
        if pieces[:at][-2:] == ["*", ""]:
            sides.append(([m[0][: m.start(group)] for m in matches], _SIGN, _MAYBE_SIGN))
        if pieces[at + 1 : at + 3] == ["", "*"]:
            sides.append(([m[0][m.start(group) :] for m in matches], _REST, _MAYBE_UNIT))
        for texts, sure, maybe in sides:
            doubtful = [(found := maybe.search(text)) and found[1] for text in texts]
            for match, text, doubt in zip(matches, texts, doubtful, strict=True):
                if hidden := (sure.search(text) or [None, len(set(doubtful)) > 1 and doubt])[1]:
                    raise QuadROMError(
                        f"{path}: in {match[0]}, the * passes over {hidden!r}, which may belong to "
                        f"the number {match[group]}. Put that text in the pattern if it does not, "
                        "or give the numbers in a run table."
                    )


def _candidates(pieces: list[str]) -> list[Path]:
    wild = "".join("*" if _TOKEN.fullmatch(piece) else glob.escape(piece) for piece in pieces)
    found = [Path(name) for name in glob.glob(re.sub(r"\*+", "*", wild))]  # noqa: PTH207
    folders = [path for path in found if path.is_dir()]
    # 'runs/*' means the cases, and not the logs and scripts beside them.
    return folders if folders and not Path(wild).suffix else found


def _expression(piece: str) -> str:
    if piece == "*":
        return "[^/]*?"
    return f"({_NUMBER})" if _TOKEN.fullmatch(piece) else re.escape(piece)


def _natural(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)
