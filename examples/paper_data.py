"""Make the data that examples/paper reads.

    pip download --no-deps smithers==0.0.1
    python -m examples.paper_data DATA --backstep smithers-0.0.1-py3-none-any.whl --cavities 150

The cavities need OpenFOAM, as in openfoam_sweep.py. Those already solved are kept.
"""

from __future__ import annotations

import argparse
import tarfile
import zipfile
from pathlib import Path

import numpy as np

from examples import openfoam_sweep as foam

CONTROL = "endTime 5; deltaT 0.002; writeInterval 5;\n"
SOLUTION = """
solvers
{
    p { solver GAMG; smoother DICGaussSeidel; tolerance 1e-6; relTol 0.1; }
    pFinal { $p; relTol 0.02; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-6; relTol 0; }
}
PISO { nCorrectors 2; pRefCell 0; pRefValue 0; }
"""


def backstep(wheel: Path, folder: Path) -> None:
    """The paper's own 500 snapshots, which mathLab publishes in its package smithers."""
    with zipfile.ZipFile(wheel) as archive:
        points, mu, snapshots, triangles = (
            np.load(archive.open(f"smithers/dataset/datasets/navier_stokes/{name}.npy"))
            for name in ("coords", "params", "snapshots", "triangles")
        )
    u, v, pressure = np.split(snapshots, 3, axis=1)
    folder.mkdir(parents=True, exist_ok=True)
    np.savez(
        folder / "paper.npz",
        points=points.T,
        triangles=triangles.astype(np.int64),
        mu=mu.ravel(),
        velocity=np.stack([u, v], axis=2),
        pressure=pressure,
    )


def cavities(count: int, folder: Path) -> None:
    cases, table = folder / "cavity", ["case,lid_speed"]
    for run, speed in enumerate(np.random.default_rng(0).uniform(0.5, 1, count).round(6)):
        case = cases / f"{run:03d}"
        table.append(f"{case.name},{speed}")
        if not (case / "5").is_dir():
            print(f"Solving {case}", flush=True)
            foam.set_up(case, speed, viscosity=1e-5, cells=70)
            foam.write(
                case / "system/controlDict", foam.CONTROL + CONTROL
            )  # The later entry holds.
            foam.write(case / "system/fvSolution", SOLUTION)
            foam.solve(case)
    (cases / "runs.csv").write_text("\n".join(table) + "\n")
    with tarfile.open(folder / "cavity.tar.xz", "w:xz") as archive:
        archive.add(cases, ".", filter=lambda member: None if "/log." in member.name else member)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder to fill")
    parser.add_argument("--backstep", type=Path, metavar="WHEEL", help="smithers 0.0.1")
    parser.add_argument("--cavities", type=int, metavar="COUNT", help="the paper has 150")
    arguments = parser.parse_args()
    if arguments.backstep:
        backstep(arguments.backstep, arguments.data / "backstep")
    if arguments.cavities:
        cavities(arguments.cavities, arguments.data / "openfoam")
