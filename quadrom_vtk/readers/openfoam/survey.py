"""Whether a folder is a case, and which regions it has."""

from __future__ import annotations

from pathlib import Path

from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers.openfoam.layout import TIME, CaseCopy, case_folder, copies, names_in
from quadrom_vtk.readers.openfoam.names import by_name

DEFAULT_REGION = "region0"


def is_case(path: PathLike) -> bool:
    """Whether the path is meant as an OpenFOAM case, complete or not."""
    folder = case_folder(path)
    marks = ("constant/polyMesh", "system/controlDict", "processor0")
    if folder != Path(path) or any((folder / mark).exists() for mark in marks):
        return True
    return folder.is_dir() and bool(_named_regions(found := copies(folder)) or found[1:])


def regions(path: PathLike) -> list[str]:
    """The names of a case's regions; none if it has just the default mesh."""
    return _regions(copies(case_folder(path)))


def _named_regions(found: list[CaseCopy]) -> list[str]:
    return sorted({
        name
        for copy in found
        for roots in copy.choices
        for name in names_in(roots[0] / "constant", folders=True)
        if name != "polyMesh" and copy.has_mesh(name)
    })  # fmt: skip


def _regions(found: list[CaseCopy]) -> list[str]:
    named = _named_regions(found)
    # splitMeshRegions leaves the unsplit mesh behind, which is a region only if it is solved on.
    solved = (
        set(by_name(copy.files_in(Path(names[0])))) - {"cellToRegion"}
        for copy in found
        for time, names in copy.times.items()
        if copy.has_mesh("") and (time > min(copy.times) or len(copy.times) == 1)
    )
    return [DEFAULT_REGION, *named] if named and any(solved) else named


def region_folder(case: Path, found: list[CaseCopy], region: str | None) -> str:
    """The subfolder of the chosen region, which is "" for the default mesh."""
    known = _regions(found)
    if region is None and len(known) > 1:
        raise QuadROMError(
            f"{case}: has several regions: {', '.join(known)}. Choose one with --region "
            "(region= in Python)."
        )
    if region is None:
        return known[0] if known else ""
    if region not in (*known, DEFAULT_REGION):
        raise QuadROMError(f"{case}: no region {region!r}. {choices(region, known)}")
    return "" if region == DEFAULT_REGION else region


def is_time_folder(path: Path) -> bool:
    """Whether the path is one time of a case, and not itself a case."""
    numbered = TIME.fullmatch(path.name) and path.is_dir()
    return bool(numbered) and not is_case(path) and is_case(path.parent)
