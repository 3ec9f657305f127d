"""The fields that a case's solver works out, and which a prediction should therefore start."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry, lookup
from quadrom_vtk.readers.openfoam.entry import read_dictionary
from quadrom_vtk.readers.openfoam.layout import case_folder
from quadrom_vtk.readers.openfoam.names import is_litter
from quadrom_vtk.readers.openfoam.patterns import by_pattern
from quadrom_vtk.readers.openfoam.storage import find_file

# Tutorials keep the fields of several turbulence models. Each counts where the model's name fits.
_TURBULENCE = {
    "k": r"(?i)epsilon|omega|KE$|kEqn|v2f|Lien|Shih|LaunderSharma|LamBremhorst|qZeta",
    "epsilon": r"(?i)epsilon|KE$|v2f|Lien|Shih|LaunderSharma|LamBremhorst|LRR|SSG|qZeta",
    "omega": r"(?i)omega",
    "nuTilda": r"Spalart",
    "v2": r"v2f",
    "f": r"v2f|PhitF",
    "R": r"LRR|SSG|Deardorff",
    "nut": r".",
}
# The solver reads the temperature, and solves for one of these.
_ENERGIES = ("T", "h", "e")


def warn_of_missing(
    case: Path, written: Sequence[Path], fields: Sequence[str], modelled: Sequence[str]
) -> None:
    """Name the solved fields beside the files `written` that are not among the `fields`."""
    folder = case_folder(case)
    # A dictionary that only OpenFOAM can read must not fail a prediction that is already written.
    with contextlib.suppress(QuadROMError):
        missing = [name for name in _solved(folder, written[0].parent) if name not in fields]
        lacks = [name for name in missing if name not in modelled]
        for cause, names in (
            ("the model lacks", lacks),
            ("--field leaves out", [n for n in missing if n in modelled]),
        ):
            if names:
                warn(
                    f"{case}: {cause} {', '.join(names)}, which the solver also works out. It "
                    "settles far sooner if every solved field is modelled and written."
                )


def _solved(case: Path, time_folder: Path) -> list[str]:
    region = time_folder.name if (case / "system" / time_folder.name).is_dir() else ""
    solvers = _optional(case, Path("system", region, "fvSolution")).get("solvers")
    if not isinstance(solvers, dict):
        return []
    model, where = _turbulence_model(case, region), str(case / "system")
    names = {path.name.removesuffix(".gz") for path in time_folder.iterdir() if path.is_file()}

    def is_solved(name: str) -> bool:
        if model is not None and name in _TURBULENCE:
            return bool(re.search(_TURBULENCE[name], model))
        keys = _ENERGIES if name == "T" else (name,)
        return any(key in solvers or by_pattern(solvers, key, where) is not None for key in keys)

    return sorted(name for name in names if not is_litter(name) and is_solved(name))


def _turbulence_model(case: Path, region: str) -> str | None:
    """Its name, which is empty for a laminar flow, or None where the case does not say."""
    for file in ("turbulenceProperties", "momentumTransport"):
        entries = _optional(case, Path("constant", region, file))
        if isinstance(kind := entries.get("simulationType"), Entry):
            family = "".join(kind.words("simulationType"))
            names = (lookup(entries, f"{family}/{key}") for key in (f"{family}Model", "model"))
            name = next((name for name in names if isinstance(name, Entry)), None)
            return "".join(name.words("the model")) if name and family != "laminar" else ""
    return None


def _optional(case: Path, file: Path) -> Dictionary:
    path = find_file(case / file)
    return read_dictionary(case, path) if path else {}
