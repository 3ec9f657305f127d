"""Find the ellipsoid of least drag for a given lift, and have OpenFOAM check it.

    python -m examples.best_design BODY FOLDER

BODY is the unpacked sweep `body` of the reference data. Needs OpenFOAM v2412 on the PATH.
"""

import argparse
import shutil
from pathlib import Path

import pyvista

import quadrom_vtk as qv
from examples.block_sweep import run

FORCES = "postProcessing/forces/*/force.dat"
RESULTS = {"drag": f"{FORCES}:total_x", "lift": f"{FORCES}:total_z"}
TRAINING_RUNS = 20


def solve(template: Path, case: Path, length: float, width: float, pitch: float) -> None:
    """A copy of the `template` case, meshed and solved about another ellipsoid."""
    for part in ("0", "system", "constant"):
        shutil.copytree(template / part, case / part, ignore=shutil.ignore_patterns("polyMesh"))
    (case / "constant/triSurface").mkdir()
    body = pyvista.Icosphere(nsub=5).scale((length, width, 0.3)).rotate_y(pitch)
    body.save(case / "constant/triSurface/body.stl")
    run(case, "blockMesh")
    run(case, "snappyHexMesh", "-overwrite")
    run(case, "simpleFoam")


def main(body: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    study = qv.read_study(
        body / "runs.csv", "p", morph=True, results=RESULTS, output=folder / "study.h5"
    )
    model = qv.train(study[:TRAINING_RUNS], method="auto")
    drag, lift = model.quantity("drag"), model.quantity("lift")
    best = qv.minimize(drag, constraints=[(lift, 0.06, None)])
    print(best)

    solve(body / "run_00", folder / "best", **best.parameters)
    table = folder / "best.csv"
    values = ",".join(map(str, best.parameters.values()))
    table.write_text(f"case,{','.join(best.parameters)}\nbest,{values}\n")
    for name, [value] in qv.read_study(table, "p", results=RESULTS).results.items():
        quantity = model.quantity(name)
        error, bound = abs(value - quantity(best.parameters)), quantity.bound(best.parameters)
        print(f"OpenFOAM: {name} = {value:.5g}, off by {error:.2g} against a bound of {bound:.2g}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("body", type=Path)
    parser.add_argument("folder", type=Path, help="where the study and the new case go")
    main(**vars(parser.parse_args()))
