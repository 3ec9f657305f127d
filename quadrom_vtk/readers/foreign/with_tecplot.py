"""Tecplot's ASCII files as plain arrays. Runs in the child process.

meshio reads the first zone alone, and takes a name of three words for two names. So it is given one
zone at a time, under names without spaces.
"""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import Any

import meshio

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.foreign.with_meshio import pieces_of

_ZONE = re.compile(r"^[ \t]*(?=ZONE\b)", re.IGNORECASE | re.MULTILINE)
_NUMBERS = re.compile(r"^[ \t]*[-+.\d]", re.MULTILINE)
_TIME = re.compile(r"SOLUTIONTIME\s*=\s*([^\s,]+)", re.IGNORECASE)
_PASSED_OVER = re.compile(
    r'\b(T\s*=\s*"[^"]*"|(SOLUTIONTIME|STRANDID|C)\s*=\s*[^\s,]+|DT\s*=\s*\([^)]*\)|AUXDATA.*)',
    re.I,
)
_SHARED = re.compile(r"\b(VARSHARELIST|CONNECTIVITYSHAREZONE|PASSIVEVARLIST|D)\s*=", re.IGNORECASE)


def times(path: Path) -> list[float]:
    """The zones' SOLUTIONTIME values."""
    return sorted({time for time, _ in _zones(path) if time is not None})


def read(path: Path, time: float | None) -> list[dict[str, Any]]:
    """The zones of that time, and those of none."""
    texts = (text for own, text in _zones(path) if own in (None, time))
    pieces = [
        piece for text in texts for piece in pieces_of(meshio.tecplot.read(io.StringIO(text)))
    ]
    if len({piece["mesh"]["points"].tobytes() for piece in pieces}) < len(pieces):
        raise QuadROMError(
            "has several zones on one mesh, and nothing says which is the later. "
            "Give each zone a SOLUTIONTIME, or a file of its own."
        )
    return pieces


def _zones(path: Path) -> list[tuple[float | None, str]]:
    """Each zone's time, and a file of it alone."""
    head, *zones = _ZONE.split(path.read_text(errors="replace"))
    head = re.sub(r'"[^"\n]*"', lambda name: "_".join(name[0].split()), head)
    found = []
    for number, zone in enumerate(zones, 1):
        start = _NUMBERS.search(zone)
        header, numbers = (zone[: start.start()], zone[start.start() :]) if start else (zone, "")
        time, header = _TIME.search(header), _PASSED_OVER.sub("", header)
        if _SHARED.search(header):
            raise QuadROMError(
                f"its zone {number} shares data with another. Write each zone in full."
            )
        found.append(
            (time and float(time[1]), f"{head}{' '.join(header.split()).upper()}\n{numbers}")
        )
    if not found:
        raise ValueError("it has no ZONE")
    return found
