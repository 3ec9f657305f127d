"""Rotating reference frames (MRF), in which a noSlip wall moves and no value says so."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import BoolArray, FloatArray
from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry, Parser
from quadrom_vtk.readers.openfoam.entry import numbers_in, read_dictionary
from quadrom_vtk.readers.openfoam.foam_mesh import FoamMesh
from quadrom_vtk.readers.openfoam.layout import CaseCopy
from quadrom_vtk.readers.openfoam.patterns import matches
from quadrom_vtk.readers.openfoam.polymesh import PolyPatch
from quadrom_vtk.readers.openfoam.storage import find_file
from quadrom_vtk.readers.openfoam.values import units_of

_OFF = (["no"], ["false"], ["off"], ["0"])


def frames_file(case: Path, region: str) -> Path | None:
    return find_file(case / "constant" / region / "MRFProperties")


class Frames:
    """Those of one region of a case, at one time."""

    def __init__(
        self, case: Path, copy: CaseCopy, region: str, time: float, foam_mesh: FoamMesh
    ) -> None:
        self._case, self._copy, self._region = case, copy, region
        self._time, self._foam_mesh = time, foam_mesh

    def wall_velocities(self, patch: PolyPatch) -> FloatArray:
        """(faces, 3) zero but in a zone that turns the patch."""
        foam_mesh, found = self._foam_mesh, np.zeros((patch.size, 3))
        try:
            for zone in self._zones():
                if not any(
                    _names(zone, patch, key) for key in ("nonRotatingPatches", "stationaryPatches")
                ):
                    inside = self._cells(zone)[foam_mesh.faces.owner[patch.faces]]
                    arms = foam_mesh.measures.centres[patch.faces[inside]] - _numbers(
                        zone, "origin", 3
                    )
                    found[inside] = np.cross(
                        _rate(zone) * units_of(_numbers(zone, "axis", 3)), arms
                    )
        except QuadROMError as error:
            warn(
                f"The noSlip patch {patch.name!r} may turn with an MRF zone, "
                f"and is read as at rest: {error}"
            )
        return found

    def _zones(self) -> Iterator[Dictionary]:
        if path := frames_file(self._case, self._region):
            for zone in read_dictionary(self._case, path).values():
                if isinstance(zone, dict) and _words(zone, "active") not in _OFF:
                    yield zone

    def _cells(self, zone: Dictionary) -> BoolArray:
        inside, name = (
            np.zeros(self._foam_mesh.faces.cell_count, bool),
            "".join(_words(zone, "cellZone")),
        )
        if ["all"] in (_words(zone, "select"), _words(zone, "selectionMode")):
            return ~inside
        try:
            files = self._copy.open(self._copy.mesh_file("cellZones", self._region, self._time))
        except QuadROMError:
            files = []
        known = False
        for (_, scanner), subdomain in zip(files, self._foam_mesh.subdomains, strict=False):
            scanner.size()
            scanner.expect("(")
            for key, entries in Parser().parse(scanner, end=")").items():
                if isinstance(entries, dict) and (
                    key == name or matches(name, str(key)) or name in _words(entries, "inGroups")
                ):
                    inside[subdomain.cells[_labels(entries)]] = known = True
        if not known and name != "all":
            raise QuadROMError(
                f"MRFProperties: the mesh has no cellZone {name!r}. Restore cellZones."
            )
        return inside if known else ~inside


def _words(entries: Dictionary, key: str) -> list[str]:
    entry = entries.get(key)
    return list(map(str, entry.words(key))) if isinstance(entry, Entry) else []


def _labels(zone: Dictionary) -> list[int]:
    tokens = zone["cellLabels"].known("cellLabels")
    if isinstance(tokens[-1], np.ndarray):
        return tokens[-1][:, 0].tolist()
    return [int(word) for word in tokens[tokens.index("(") + 1 : -1]] if "(" in tokens else []


def _names(zone: Dictionary, patch: PolyPatch, key: str) -> bool:
    words = (word for word in _words(zone, key) if word not in "()")
    return any(word in (patch.name, *patch.groups) or matches(word, patch.name) for word in words)


def _numbers(zone: Dictionary, key: str, count: int) -> FloatArray:
    numbers = numbers_in(_words(zone, key), f"MRFProperties: {key}")
    if len(numbers) != count:
        raise QuadROMError(f"MRFProperties: {key} does not have {count} number(s).")
    return np.array(numbers)


def _rate(zone: Dictionary) -> float:
    """In radians a second."""
    return float(
        _numbers(zone, "rpm", 1)[0] * math.pi / 30
        if "rpm" in zone
        else _numbers(zone, "omega", 1)[0]
    )
