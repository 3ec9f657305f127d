"""Solve sweeps whose fronts move, and print their models' errors with and without alignment.

    python -m examples.front_sweeps TUTORIALS FOLDER [dam tube blast source]

TUTORIALS is OpenFOAM's folder of them, on Debian /usr/share/doc/openfoam-examples/examples. Its
solvers must be on the path. Runs that are solved already are kept.
"""

import argparse
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

import quadrom_vtk as qv

CONTROL, MESH, START = "system/controlDict", "system/blockMeshDict", "system/setFieldsDict"
TUBE = "compressible/rhoCentralFoam/shockTube"
TRAINING = 5

Edit = tuple[str, str, str]  # a file, a pattern in it, and what replaces that
Recipe = tuple[str, str, list[Edit]]  # a tutorial, its solver, and the edits


def entry(file: str, name: str, value: float) -> Edit:
    return file, rf"(?m)^{name}\s[^;]*;", f"{name} {value};"


def dam(rows: float) -> Recipe:
    """A column of water, so many cells high, falls and hits a wall."""
    edits = [(START, "0.292", f"{0.048 + rows * 0.012762:.4f}"), (CONTROL, "#sinclude.*", "")]
    edits += [entry(CONTROL, "endTime", 0.24), entry(CONTROL, "writeInterval", 0.02)]
    return "multiphase/interFoam/laminar/damBreak/damBreak", "interFoam", edits


def tube(pressure: float) -> Recipe:
    """A shock, a contact and a rarefaction, on 500 cells."""
    edits = [(START, r"p 10000\b", f"p {pressure}"), (MESH, "100 1 1", "500 1 1")]
    return TUBE, "rhoCentralFoam", [*edits, entry(CONTROL, "writeInterval", 0.0005)]


def blast(pressure: float, x: float = 0.1) -> Recipe:
    """A sphere of gas at that pressure bursts in a box of 36 cells a side."""
    sphere = f"centre ({x} 0 0); radius 0.25; fieldValues (volScalarFieldValue p {pressure});"
    sides = "(1 2 6 5) (0 4 7 3) (0 1 5 4) (5 6 7 4) (3 7 6 2) (0 3 2 1)"
    edits = [
        (START, r"(?s)\nregions.*", f"\nregions (sphereToCell {{ {sphere} }});\n"),
        (MESH, "100 1 1", "36 36 36"),
        (MESH, r"\((-?)5 (-?1 -?1)\)", r"(\g<1>1 \2)"),
        (MESH, r"(?s)\nboundary.*", f"\nboundary (sides {{ type patch; faces ({sides}); }});\n"),
        entry(CONTROL, "endTime", 0.0009),
        entry(CONTROL, "writeInterval", 0.0009),
    ]
    return TUBE, "rhoCentralFoam", edits


def source(cells: float) -> Recipe:
    """The same burst, so many cells along from a place left of the middle."""
    return blast(12e5, (cells - 8) / 18)


# The parameter, its values to train on and then to test, the fields, and the times to read.
SWEEPS = {
    dam: ("rows", [12, 16, 20, 24, 28, 13, 18, 23, 26], ["alpha.water"], ["all"]),
    tube: (
        "pressure",
        [5000, 11250, 17500, 23750, 30000, 7750, 13650, 23200, 29100],
        ["p", "T", "U"],
        ["0.001:0.007", "all"],
    ),
    blast: ("pressure", [4e5, 8e5, 12e5, 16e5, 20e5, 5.5e5, 10e5, 13e5, 18.5e5], ["p"], ["last"]),
    source: ("cells", [0, 4, 8, 12, 16, 1, 6, 11, 14], ["p"], ["last"]),
}


def solve(case: Path, tutorials: Path, tutorial: str, solver: str, edits: list[Edit]) -> None:
    shutil.rmtree(case, ignore_errors=True)
    shutil.copytree(tutorials / tutorial, case)
    for original in [*case.glob("0.orig"), *case.glob("0/*.orig")]:
        original.replace(original.with_suffix(""))
    for name, old, new in edits:
        text, count = re.subn(old, new, (case / name).read_text())
        assert count, f"{case / name} has no {old}"
        (case / name).write_text(text)
    for program in ("blockMesh", "setFields", solver):
        subprocess.run([program], cwd=case, check=True, stdout=subprocess.DEVNULL)
    (case / "solved").touch()


def score(label: str, study: qv.Study, fields: list[str]) -> None:
    training, test = study[study.runs < TRAINING], study[study.runs >= TRAINING]
    plain = qv.train(training, fields, method="auto", align=False)
    start = time.perf_counter()
    model = qv.train(training, fields, method="auto")
    facts = model.describe()
    kept = "aligned" if facts["alignment"] else "not aligned"
    print(f"{label}: {kept}, in {time.perf_counter() - start:.0f} s")
    for field in facts["fields"]:
        name = field["name"]
        before, after = (one.errors(test, name, at="cells") for one in (plain, model))
        held = np.mean(after <= model.error_bound(test.parameters, name, at="cells"))
        print(
            f"  {name} in the cells: {before.mean():.1e} without, {after.mean():.1e} with, "
            f"{field['cells']['validation']['mean']:.1e} stated; the bound holds {held:.0%}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tutorials", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sweeps", nargs="*")
    arguments = parser.parse_args()
    for sweep, (parameter, values, fields, windows) in SWEEPS.items():
        if arguments.sweeps and sweep.__name__ not in arguments.sweeps:
            continue
        folder = arguments.folder / sweep.__name__
        for value in values:
            if not (folder / f"{value:.0f}" / "solved").exists():
                solve(folder / f"{value:.0f}", arguments.tutorials, *sweep(value))
        rows = "".join(f"{value:.0f},{value}\n" for value in values)
        (folder / "runs.csv").write_text(f"case,{parameter}\n{rows}")
        for window in windows:
            study = qv.read_study(folder / "runs.csv", fields, time=window)
            score(f"{sweep.__name__}, time {window}", study, fields)


if __name__ == "__main__":
    main()
