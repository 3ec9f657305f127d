"""Solve three sweeps of shapes with sharp corners, and print the errors of their models.

    python -m examples.shape_sweeps FOLDER [rib block pair]

Needs OpenFOAM's blockMesh and simpleFoam, as for openfoam_sweep.py. Each run has cells of one size,
and so a mesh of its own. Runs that are solved already are kept.
"""

import argparse
import itertools
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
from scipy.stats import qmc

import quadrom_vtk as qv
from examples.openfoam_sweep import write

Lines = list[float]
Boxes = set[tuple[int, int, int]]
Layout = tuple[Lines, Lines, Lines | None, Boxes, float]  # the arguments of `block_mesh`

TRAINING, TEST = 20, 8

CONTROL = """
application simpleFoam; startFrom startTime; startTime 0; stopAt endTime; endTime 2000; deltaT 1;
writeControl timeStep; writeInterval 2000; writeFormat binary;
"""
SCHEMES = """
ddtSchemes { default steadyState; }
gradSchemes { default Gauss linear; }
divSchemes { default Gauss linear; div(phi,U) bounded Gauss linearUpwind grad(U); }
laplacianSchemes { default Gauss linear corrected; }
interpolationSchemes { default linear; }
snGradSchemes { default corrected; }
"""
SOLUTION = """
solvers
{
    p { solver GAMG; smoother GaussSeidel; tolerance 1e-9; relTol 0.1; }
    U { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-9; relTol 0.1; }
}
SIMPLE { consistent yes; residualControl { p 1e-5; U 1e-5; } }
relaxationFactors { equations { U 0.9; } }
"""
VELOCITY = """
dimensions [0 1 -1 0 0 0 0];
internalField uniform (1 0 0);
boundaryField
{
    inlet { type fixedValue; value uniform (1 0 0); }
    outlet { type zeroGradient; }
    walls { type noSlip; }
    sides { type empty; }
}
"""
PRESSURE = """
dimensions [0 2 -2 0 0 0 0];
internalField uniform 0;
boundaryField
{
    "(inlet|walls)" { type zeroGradient; }
    outlet { type fixedValue; value uniform 0; }
    sides { type empty; }
}
"""


def rib(length: float, height: float, width: float) -> Layout:
    """A rib on the floor of a channel whose length varies threefold."""
    return [0, 1, 1 + width, length], [0, height, 1], None, {(1, 0, 0)}, 0.025


def block(height: float, width: float, span: float) -> Layout:
    """A block on the floor of a duct."""
    sides = [0, 0.5 - span / 2, 0.5 + span / 2, 1]
    return [0, 0.7, 0.7 + width, 2.4], [0, height, 1], sides, {(1, 0, 1)}, 0.05


def pair(gap: float, first: float, second: float) -> Layout:
    """Two bodies, one behind and above the other. They and the walls are all one patch."""
    xs = np.cumsum([0, 0.8, 0.25, gap, 0.25])
    return (
        [*xs, 4],
        [0, 0.45 - first, 0.45, 0.55, 0.55 + second, 1],
        None,
        {(1, 1, 0), (3, 3, 0)},
        0.025,
    )


SWEEPS = {
    rib: {"length": (2.5, 7.5), "height": (0.2, 0.55), "width": (0.15, 0.6)},
    block: {"height": (0.25, 0.55), "width": (0.2, 0.5), "span": (0.25, 0.55)},
    pair: {"gap": (0.3, 1.0), "first": (0.1, 0.25), "second": (0.1, 0.25)},
}


def block_mesh(xs: Lines, ys: Lines, zs: Lines | None, solid: Boxes, size: float) -> str:
    """A blockMeshDict of the boxes between those lines, but for the `solid` ones."""
    lines = [xs, ys, zs or [0, 0.1]]
    numbers = np.arange(np.prod([len(line) for line in lines])).reshape([*map(len, lines)])
    blocks, faces = [], {"inlet": [], "outlet": [], "sides": []}
    for i, j, k in set(np.ndindex(numbers[1:, 1:, 1:].shape)) - solid:
        box = numbers[i : i + 2, j : j + 2, k : k + 2]
        counts = [
            max(round((x[n + 1] - x[n]) / size), 2) for x, n in zip(lines, (i, j, k), strict=True)
        ]
        counts[2] = counts[2] if zs else 1
        corners = f"{_ring(box[..., 0])} {_ring(box[..., 1])}"
        blocks.append(f"hex ({corners}) ({_words(counts)}) simpleGrading (1 1 1)")
        faces["inlet"] += [box[0]] * (i == 0)
        faces["outlet"] += [box[1]] * (i == len(xs) - 2)
        faces["sides"] += [] if zs else [box[..., 0], box[..., 1]]
    patches = (
        f"{name} {{ type {'empty' if name == 'sides' else 'patch'}; "
        f"faces ({_words(f'({_ring(face)})' for face in own)}); }}"
        for name, own in faces.items()
        if own
    )
    return (
        f"vertices ({_words(f'({_words(point)})' for point in itertools.product(*lines))});\n"
        f"blocks ({_words(blocks)});\nboundary ({_words(patches)});\n"
        "defaultPatch { name walls; type wall; }\n"
    )


def _ring(face: np.ndarray) -> str:
    return _words(face.ravel()[[0, 2, 3, 1]])


def _words(items: Iterable[object]) -> str:
    return " ".join(map(str, items))


def set_up(case: Path, layout: Layout) -> None:
    """Write a case that is ready for blockMesh."""
    write(case / "system/blockMeshDict", block_mesh(*layout))
    write(case / "system/controlDict", CONTROL)
    write(case / "system/fvSchemes", SCHEMES)
    write(case / "system/fvSolution", SOLUTION)
    write(case / "constant/transportProperties", "transportModel Newtonian; nu 0.02;\n")
    write(case / "constant/turbulenceProperties", "simulationType laminar;\n")
    write(case / "0/U", VELOCITY, "volVectorField")
    write(case / "0/p", PRESSURE, "volScalarField")


def solve_sweep(folder: Path, shape: Callable[..., Layout]) -> Path:
    """The run table of one sweep. Its last runs lie within the range of the others."""
    ranges = SWEEPS[shape]
    shares = np.vstack(
        [
            qmc.LatinHypercube(3, seed=0).random(TRAINING),
            0.1 + 0.8 * np.random.default_rng(1).random((TEST, 3)),
        ]
    )
    rows = [f"case,{','.join(ranges)}"]
    for run, values in enumerate(qmc.scale(shares, *np.transpose([*ranges.values()])).round(3)):
        case = folder / f"{run:02d}"
        if not any(case.glob("[1-9]*")):
            set_up(case, shape(*values))
            for tool in ("blockMesh", "simpleFoam"):
                with (case / f"log.{tool}").open("w") as log:
                    subprocess.run([tool], cwd=case, stdout=log, stderr=log, check=True)
        rows.append(",".join(map(str, [case.name, *values])))
    (folder / "runs.csv").write_text("\n".join(rows) + "\n")
    return folder / "runs.csv"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("sweeps", nargs="*")
    arguments = parser.parse_args()
    for shape in (s for s in SWEEPS if s.__name__ in arguments.sweeps or not arguments.sweeps):
        folder = arguments.folder / shape.__name__
        study = qv.read_study(
            solve_sweep(folder, shape), ["U", "p"], morph=True, output=folder / "study.h5"
        )
        model = qv.train(study[:TRAINING], ["U", "p"], method="auto")
        for field in model.describe()["fields"]:
            true = model.errors(study[TRAINING:], field["name"], at="cells").mean()
            stated = field["cells"]["validation"]["mean"]
            print(f"{folder.name}, {field['name']} in the cells: {true:.1e}, stated {stated:.1e}")


if __name__ == "__main__":
    main()
