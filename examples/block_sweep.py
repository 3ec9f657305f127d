"""Solve the steady flow past a block in a channel, for several speeds and heights of the block.

    python -m examples.block_sweep runs
    python -m examples.block_sweep new --set-up 1.3 0.33

The first writes 16 solved cases and runs.csv. The second writes and meshes one case.
Needs OpenFOAM's blockMesh and simpleFoam on the PATH.
"""

import argparse
import itertools
import subprocess
from pathlib import Path

from examples.openfoam_sweep import write

SPEEDS, HEIGHTS = (0.5, 1, 1.5, 2), (0.15, 0.25, 0.35, 0.45)
CELLS_ALONG, CELLS_ACROSS = (20, 10, 50), (12, 10, 12)

CONTROL = """
application simpleFoam;
startFrom startTime;
startTime 0;
stopAt endTime;
endTime 2000;
deltaT 1;
writeControl timeStep;
writeInterval 2000;
writeFormat binary;
"""
SCHEMES = """
ddtSchemes { default steadyState; }
gradSchemes { default Gauss linear; }
divSchemes { default Gauss linear; div(phi,U) bounded Gauss linear; }
laplacianSchemes { default Gauss linear corrected; }
interpolationSchemes { default linear; }
snGradSchemes { default corrected; }
"""
SOLUTION = """
solvers
{
    p { solver GAMG; smoother GaussSeidel; tolerance 1e-8; relTol 0.05; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; relTol 0.1; }
}
SIMPLE { residualControl { p 1e-3; U 1e-4; } }
relaxationFactors { fields { p 0.3; } equations { U 0.7; } }
"""
VELOCITY = """
dimensions [0 1 -1 0 0 0 0];
internalField uniform (0 0 0);
boundaryField
{
    inlet { type fixedValue; value uniform ($speed 0 0); }
    outlet { type zeroGradient; }
    "(walls|block)" { type noSlip; }
    sides { type empty; }
}
"""
PRESSURE = """
dimensions [0 2 -2 0 0 0 0];
internalField uniform 0;
boundaryField
{
    outlet { type fixedValue; value uniform 0; }
    "(inlet|walls|block)" { type zeroGradient; }
    sides { type empty; }
}
"""


def mesh(height: float) -> str:
    """A channel of 4 × 1, one unit deep, as three by three boxes less the middle one."""
    xs, ys = (0, 1, 1.3, 4), (0, 0.5 - height / 2, 0.5 + height / 2, 1)
    vertices = " ".join(f"({x} {y} {z})" for z in (0, 1) for y in ys for x in xs)
    blocks = []
    for i, j in itertools.product(range(3), repeat=2):
        base = [4 * j + i + step for step in (0, 1, 5, 4)]
        corners = " ".join(str(corner + layer) for layer in (0, 16) for corner in base)
        if (i, j) != (1, 1):
            cells = f"({CELLS_ALONG[i]} {CELLS_ACROSS[j]} 1)"
            blocks.append(f"hex ({corners}) {cells} simpleGrading (1 1 1)")

    def patch(name: str, kind: str, *lines: tuple[int, ...]) -> str:
        edges = (edge for line in lines for edge in itertools.pairwise(line))
        faces = " ".join(f"({a} {b} {b + 16} {a + 16})" for a, b in edges)
        return f"{name} {{ type {kind}; faces ({faces}); }}"

    patches = [
        patch("inlet", "patch", (12, 8, 4, 0)),
        patch("outlet", "patch", (3, 7, 11, 15)),
        patch("walls", "wall", (0, 1, 2, 3), (15, 14, 13, 12)),
        patch("block", "wall", (5, 9, 10, 6, 5)),
    ]
    return (
        f"vertices ({vertices});\nblocks ({' '.join(blocks)});\nboundary ({' '.join(patches)});\n"
        "defaultPatch { name sides; type empty; }\n"
    )


def run(case: Path, tool: str, *options: str) -> None:
    with (case / f"log.{tool}").open("w") as log:
        subprocess.run([tool, *options], cwd=case, stdout=log, stderr=subprocess.STDOUT, check=True)


def set_up(case: Path, speed: float, height: float) -> None:
    write(case / "system/blockMeshDict", mesh(height))
    write(case / "system/controlDict", CONTROL)
    write(case / "system/fvSchemes", SCHEMES)
    write(case / "system/fvSolution", SOLUTION)
    write(case / "constant/transportProperties", "transportModel Newtonian;\nnu 0.025;\n")
    write(case / "constant/turbulenceProperties", "simulationType laminar;\n")
    write(case / "0/U", f"speed {speed};{VELOCITY}", "volVectorField")
    write(case / "0/p", PRESSURE, "volScalarField")
    run(case, "blockMesh")


def sweep(folder: Path) -> None:
    rows = ["case,speed,height"]
    for number, (speed, height) in enumerate(itertools.product(SPEEDS, HEIGHTS)):
        set_up(folder / f"{number:02}", speed, height)
        run(folder / f"{number:02}", "simpleFoam")
        rows.append(f"{number:02},{speed},{height}")
    (folder / "runs.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--set-up", type=float, nargs=2, metavar=("SPEED", "HEIGHT"))
    arguments = parser.parse_args()
    if arguments.set_up:
        set_up(arguments.folder, *arguments.set_up)
    else:
        sweep(arguments.folder)
