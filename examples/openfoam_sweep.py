"""Solve a lid-driven cavity at several speeds and viscosities, and convert the runs to a study.

    python examples/openfoam_sweep.py sweep

Needs OpenFOAM's blockMesh and icoFoam on the PATH. With Debian's package, first
`export WM_PROJECT_DIR=/usr/share/openfoam`. Run it again with more `--speeds`, and only the new
cases are solved and read.
"""

import argparse
import itertools
import subprocess
from pathlib import Path

import quadrom_vtk as qv

VISCOSITIES = (0.001, 0.002, 0.004)

MESH = """
scale 0.1;
vertices ((0 0 0) (1 0 0) (1 1 0) (0 1 0) (0 0 0.1) (1 0 0.1) (1 1 0.1) (0 1 0.1));
blocks (hex (0 1 2 3 4 5 6 7) ($cells $cells 1) simpleGrading (1 1 1));
boundary
(
    lid   { type wall;  faces ((3 7 6 2)); }
    walls { type wall;  faces ((0 4 7 3) (2 6 5 1) (1 5 4 0)); }
    sides { type empty; faces ((0 3 2 1) (4 5 6 7)); }
);
"""
CONTROL = """
application icoFoam;
startFrom startTime;
startTime 0;
stopAt endTime;
endTime 0.4;
deltaT 0.004;
writeControl runTime;
writeInterval 0.2;
writeFormat binary;
"""
SCHEMES = """
ddtSchemes { default Euler; }
gradSchemes { default Gauss linear; }
divSchemes { default Gauss linear; }
laplacianSchemes { default Gauss linear corrected; }
interpolationSchemes { default linear; }
snGradSchemes { default corrected; }
"""
SOLUTION = """
solvers
{
    "p.*" { solver PCG; preconditioner DIC; tolerance 1e-10; relTol 0; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-10; relTol 0; }
}
PISO { nCorrectors 2; pRefCell 0; pRefValue 0; }
"""
VELOCITY = """
dimensions [0 1 -1 0 0 0 0];
internalField uniform (0 0 0);
boundaryField
{
    lid   { type fixedValue; value uniform ($speed 0 0); }
    walls { type noSlip; }
    sides { type empty; }
}
"""
PRESSURE = """
dimensions [0 2 -2 0 0 0 0];
internalField uniform 0;
boundaryField
{
    "(lid|walls)" { type zeroGradient; }
    sides { type empty; }
}
"""


def write(path, text, kind="dictionary"):
    """An OpenFOAM file: the text under its header."""
    path.parent.mkdir(parents=True, exist_ok=True)
    header = f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n"
    path.write_text(header + text, encoding="utf-8")


def set_up(case, speed, viscosity, cells=16):
    """Write a case that is ready for blockMesh."""
    write(case / "system/blockMeshDict", f"cells {cells};{MESH}")
    write(case / "system/controlDict", CONTROL)
    write(case / "system/fvSchemes", SCHEMES)
    write(case / "system/fvSolution", SOLUTION)
    write(case / "constant/transportProperties", f"nu [0 2 -1 0 0 0 0] {viscosity};\n")
    write(case / "0/U", f"speed {speed};{VELOCITY}", "volVectorField")
    write(case / "0/p", PRESSURE, "volScalarField")


def solve(case):
    """Mesh and solve the case, with each tool's output in a log."""
    for tool in ("blockMesh", "icoFoam"):
        with (case / f"log.{tool}").open("w") as log:
            subprocess.run([tool], cwd=case, stdout=log, stderr=subprocess.STDOUT, check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the cases and study.h5 go")
    parser.add_argument("--speeds", type=float, nargs="+", default=[0.5, 0.625, 0.75, 0.875, 1])
    arguments = parser.parse_args()

    for speed, viscosity in itertools.product(arguments.speeds, VISCOSITIES):
        case = arguments.folder / f"speed_{speed:g}" / f"nu_{viscosity:g}"
        if not (case / "0.4").is_dir():
            set_up(case, speed, viscosity)
            solve(case)

    # One parameter comes from the folders' names, and the other from an entry in each case.
    study = qv.read_study(
        arguments.folder / "speed_{speed}" / "*",
        fields=["U", "p"],
        entries=["constant/transportProperties:nu"],
        output=arguments.folder / "study.h5",
    )
    print(study)


if __name__ == "__main__":
    main()
