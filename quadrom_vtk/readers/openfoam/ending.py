"""How a run ended, from its log and its controls."""

from __future__ import annotations

import contextlib
import functools
import math
import re
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry, Parser, lookup
from quadrom_vtk.readers.openfoam.entry import numbers_in, read_dictionary
from quadrom_vtk.readers.openfoam.layout import TIME, names_in
from quadrom_vtk.readers.openfoam.scanner import Scanner
from quadrom_vtk.readers.openfoam.storage import find_file, read_bytes
from quadrom_vtk.readers.source import Ending

_TAIL = 2**16  # bytes
_LOG = re.compile(r"log([._-].*)?|.*\.(log|out)")
_STEP = re.compile(rf"^Time = ({TIME.pattern})s?\s*$", re.MULTILINE)
_FATAL = re.compile(
    r"FOAM FATAL|stack trace|printStack|sigFpe::|"
    r"Floating point exception\s*(\(|$)|Segmentation fault",
    re.M,
)


def ending_of(case: Path, region: str, last: float, unstarted: bool) -> Ending:
    """That of a case whose `last` time is written."""
    end, (name, step, tail) = math.inf, _log(case)
    with contextlib.suppress(QuadROMError):
        entry = _dictionary(case, "", "controlDict").get("endTime")
        if isinstance(entry, Entry) and len(ends := numbers_in(entry.words(""), "")) == 1:
            [end] = ends
    whole, crash = last >= end - 1e-6 * abs(end), None
    finished = bool(re.search(r"^End\s*$|converged in", tail, re.MULTILINE))
    # A log that stops before the last time is of an earlier attempt.
    if step >= last - 1e-6 * abs(last) and not finished and not whole:
        how = "crashed" if _FATAL.search(tail) else "stopped without finishing"
        crash = f"{how} at time {step:.12g}, as {name} shows"
    scheme = lookup(_dictionary(case, region, "fvSchemes"), "ddtSchemes/default")
    steady = "converged in" in tail or (
        isinstance(scheme, Entry) and scheme.tokens[-1:] in (["steadyState"], ["localEuler"])
    )
    controls = _dictionary(case, region, "fvSolution")
    aims = any(lookup(controls, f"{loop}/residualControl") for loop in ("SIMPLE", "PIMPLE"))
    steady |= finished and aims and bool(re.search("simple", name, re.IGNORECASE))
    converged = ("converged in" in tail or not whole) if steady and aims and not crash else None
    return Ending(unstarted, crash, steady, converged, whole or (finished and step >= last))


def _dictionary(case: Path, region: str, name: str) -> Dictionary:
    with contextlib.suppress(QuadROMError):
        if path := find_file(case / "system" / region / name):
            data = read_bytes(path)
            return read_dictionary(case, path) if b"#" in data else _parsed(data)
    return {}


@functools.lru_cache(maxsize=8)
def _parsed(data: bytes) -> Dictionary:
    """A sweep's cases mostly have the same controls. With no directive, the text is all."""
    return Parser().parse(Scanner(data, ""))


def _log(case: Path) -> tuple[str, float, str]:
    """The solver's log that got farthest: its name, its last time, and what follows that."""
    found = [("", -math.inf, "")]
    for name in filter(_LOG.fullmatch, names_in(case, folders=False)):
        if (path := case / name).is_file():
            with contextlib.suppress(OSError), path.open("rb") as file:
                file.seek(max(path.stat().st_size - _TAIL, 0))
                text = file.read(_TAIL).decode(errors="replace")
                # Tools that go through the times, such as reconstructPar, solve nothing.
                if (steps := list(_STEP.finditer(text))) and re.search(
                    "Solving for|Courant|ExecutionTime", text
                ):
                    found.append((name, float(steps[-1][1]), text[steps[-1].end() :]))
    return max(found, key=lambda log: (log[1], "End" in log[2]))
