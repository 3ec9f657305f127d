"""Write cases.tar.xz again with the real OpenFOAM (v1912; Debian 12: openfoam, openmpi-bin).

    python -m tests.readers.openfoam.make_cases

Each public function below makes the case, or the cases, of its name.
"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from examples.openfoam_sweep import set_up, write
from tests.readers.openfoam.foam import ARCHIVE, edit, run

# Each field is these components, in OpenFOAM's order, times the cell's number plus one.
TENSORS = {
    "scalar": [1],
    "vector": [1, 2, 3],
    "sphericalTensor": [7],
    "symmTensor": [11, 12, 13, 22, 23, 33],
    "tensor": [11, 12, 13, 21, 22, 23, 31, 32, 33],
}


def _solved(case, speed=1, cells=6):
    set_up(case, speed, 0.01, cells)
    _solve(case)


def _solve(case):
    run(case, "blockMesh")
    run(case, "icoFoam")


def _row(numbers, kind):
    text = " ".join(map(repr, numbers))
    return text if kind == "scalar" else f"({text})"


def _typed_field(path, kind, rows, place="vol", condition="zeroGradient"):
    listed = " ".join(_row(row, kind) for row in rows)
    text = (
        f"dimensions [0 0 0 0 0 0 0]; internalField nonuniform List<{kind}> ({listed});\n"
        f'boundaryField {{ sides {{ type empty; }} ".*" {{ type {condition}; }} }}\n'
    )
    write(path, text, f"{place}{kind[0].upper()}{kind[1:]}Field")


def _decompose(case, name, counts, *options):
    """A copy of the case that has its results on the ranks only."""
    copy = shutil.copytree(case, case.with_name(name))
    ranks = np.prod(counts)
    text = f"numberOfSubdomains {ranks}; method simple; coeffs {{ n {_row(counts, '')}; }}"
    write(copy / "system/decomposeParDict", text)
    run(copy, "decomposePar", *options)
    return copy


def _remove(case, *names):
    for name in names:
        shutil.rmtree(case / name)


def tensors(root):
    """Every type of field, in binary, and the same with other sizes of label and scalar."""
    case = root / "tensors"
    _solved(case)
    for kind, components in TENSORS.items():
        rows = np.outer(np.arange(1, 37), components).tolist()
        _typed_field(case / "0.4" / kind, kind, rows)
    numbers = [[number] for number in range(98)]
    _typed_field(case / "0.4/number", "scalar", numbers, "point", "calculated")
    run(case, "foamFormatConvert", "-noZero")
    _remove(case, "0.2")
    _remove(_decompose(case, "tensors_ranks", (2, 2, 1), "-time", "0.4"), "0.4")
    for label, scalar in ((32, 32), (64, 32), (64, 64)):
        copy = shutil.copytree(case, root / f"label{label}_scalar{scalar}")
        for path in [*copy.glob("0.4/*"), *copy.glob("constant/polyMesh/*")]:
            if path.is_file():
                path.write_bytes(_resized(path.read_bytes(), label, scalar))
        # Debian builds OpenFOAM for 32-bit labels and 64-bit scalars only, but that build reads
        # the other sizes. What it makes of the copy is kept, to compare with.
        check = shutil.copytree(copy, root / f"{copy.name}_as_ascii")
        edit(check / "system/controlDict", "binary;", "ascii; writePrecision 17;")
        run(check, "foamFormatConvert", "-noZero")


def _resized(data, label, scalar):
    widths = {b"vectorField": 3, b"labelList": 0, b"faceCompactList": 0}
    widths |= {kind.encode(): len(components) for kind, components in TENSORS.items()}
    kind = re.search(rb"class\s+(\w+);", data)[1]
    parts, at = [], 0
    while kind != b"polyBoundaryMesh" and (
        match := re.compile(rb"(?:List<(\w+)>)?\s+(\d+)\s*\(").search(data, at)
    ):
        width = widths[match[1] or kind]
        old, new = ("<f8", f"<f{scalar // 8}") if width else ("<i4", f"<i{label // 8}")
        values = np.frombuffer(data, old, int(match[2]) * max(width, 1), match.end())
        parts += [data[at : match.end()], values.astype(new).tobytes()]
        at = match.end() + values.nbytes
    arch = b"label=%d;scalar=%d" % (label, scalar)
    return b"".join([*parts, data[at:]]).replace(b"label=32;scalar=64", arch)


def atmosphere(root):
    """A pressure of 101325.001 in the left half and 101325.002 in the right."""
    case = root / "atmosphere"
    _solved(case)
    edit(case / "system/controlDict", "startFrom startTime", "startFrom latestTime")
    # Even in a binary file, OpenFOAM writes a uniform value as text, and rounds it.
    edit(case / "system/controlDict", "binary;", "binary; writePrecision 12;")
    halves = [
        f"boxToCell {{ box ({x} -1 -1) (1 1 1); fieldValues (volScalarFieldValue p {value}); }}"
        for x, value in ((0, 101325.001), (0.05, 101325.002))
    ]
    write(case / "system/setFieldsDict", f"regions ({' '.join(halves)});")
    run(case, "setFields")


def evaluated(root):
    """A lid speed of 1.5 that only OpenFOAM can work out from 0/U."""
    case = root / "evaluated"
    set_up(case, "#eval{ sqrt(9)/2 }", 0.01, 6)
    _solve(case)


def regions(root):
    """The solved cavity, split into two regions; whole, and on ranks."""
    case = root / "regions"
    _solved(case)
    edit(case / "system/controlDict", "startFrom startTime", "startFrom latestTime")
    boxes = {"left": "(-1 -1 -1) (0.03 1 1)", "right": "(0.03 -1 -1) (1 1 1)"}
    actions = [
        f"{{ name {name}; type cellZoneSet; action new; source boxToCell; box {box}; }}"
        for name, box in boxes.items()
    ]
    write(case / "system/topoSetDict", f"actions ({' '.join(actions)});")
    run(case, "topoSet", "-constant")
    run(case, "splitMeshRegions", "-cellZones", "-overwrite")
    write(case / "constant/regionProperties", "regions (fluid (left right));")
    for name in boxes:
        text = "numberOfSubdomains 2; method simple; coeffs { n (1 2 1); }"
        write(case / "system" / name / "decomposeParDict", text)
    copy = _decompose(case, "regions_ranks", (1, 2, 1), "-allRegions", "-time", "0.4")
    _remove(copy, "0.2", "0.4")


def channel(root):
    """A periodic 3D channel, solved on 4 ranks in either file handler, and reconstructed."""
    case = root / "channel"
    set_up(case, 1, 0.01)
    mesh = case / "system/blockMeshDict"
    edit(mesh, "($cells $cells 1) simpleGrading (1 1 1)", "(5 4 3) simpleGrading (2 3 1)")
    edit(mesh, "sides { type empty;", "sides { type symmetry;")
    edit(
        mesh,
        "(0 4 7 3) (2 6 5 1) (1 5 4 0)); }",
        "(1 5 4 0)); } in { type cyclic; neighbourPatch out; faces ((0 4 7 3)); }"
        " out { type cyclic; neighbourPatch in; faces ((2 6 5 1)); }",
    )
    for name in "Up":
        constraints = '#includeEtc "caseDicts/setConstraintTypes"'
        edit(case / "0" / name, "sides { type empty; }", constraints)
    edit(case / "0/U", "($speed 0 0)", "($speed 0 0.5)")
    run(case, "blockMesh")
    for name, handler in (("channel_ranks", "uncollated"), ("channel_collated", "collated")):
        copy = _decompose(case, name, (2, 1, 2), "-fileHandler", handler)
        if handler == "collated":
            edit(copy / "system/controlDict", "binary;", "ascii; writePrecision 12;")
        run(copy, "icoFoam", "-fileHandler", handler, ranks=4)
    shutil.copytree(root / "channel_ranks", case, dirs_exist_ok=True)
    run(case, "reconstructPar")
    _remove(case, *(f"processor{rank}" for rank in range(4)))


def shapes(root):
    """A hexahedron, a prism, a pyramid and a tetrahedron, with OpenFOAM's own cell centres."""
    case = root / "shapes"
    set_up(case, 1, 0.01)
    _remove(case, "0")
    points = "000 200 220 020 002 202 222 022 114 410 412 314".split()  # noqa: SIM905
    cells = {5: "1 2 3 4 5 6 7 8", 6: "2 10 3 6 11 7", 7: "5 6 7 8 9", 4: "6 7 9 12"}
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(points))]
    lines += [f"{number} {' '.join(point)}" for number, point in enumerate(points, 1)]
    lines += ["$EndNodes", "$Elements", str(len(cells))]
    lines += [f"{n} {kind} 2 1 1 {nodes}" for n, (kind, nodes) in enumerate(cells.items(), 1)]
    (case / "shapes.msh").write_text("\n".join([*lines, "$EndElements\n"]))
    run(case, "gmshToFoam", "shapes.msh")
    _typed_field(case / "1/C", "vector", [[0, 0, 0]] * 4)
    write(case / "system/setExprFieldsDict", 'expressions (C { field C; expression "pos()"; });')
    run(case, "setExprFields", "-time", "1")


def moving(root):
    """A mesh that moves along x at speed 2."""
    case = root / "moving"
    set_up(case, 1, 0.01, 3)
    write(
        case / "constant/dynamicMeshDict",
        "dynamicFvMesh dynamicMotionSolverFvMesh; motionSolver solidBody;"
        " solidBodyMotionFunction linearMotion; velocity (2 0 0);",
    )
    write(case / "constant/turbulenceProperties", "simulationType laminar;")
    write(case / "constant/transportProperties", "transportModel Newtonian; nu 0.01;")
    edit(case / "system/fvSolution", "PISO", "PIMPLE")
    edit(case / "system/fvSolution", "U {", '"U.*" {')
    edit(case / "0/U", "type noSlip;", "type movingWallVelocity; value $internalField;")
    run(case, "blockMesh")
    run(case, "pimpleFoam")


def main():
    with tempfile.TemporaryDirectory() as folder:
        for make in (tensors, atmosphere, evaluated, regions, channel, shapes, moving):
            make(Path(folder))
        names = sorted(path.name for path in Path(folder).iterdir())
        options = ["--sort=name", "--owner=0", "--group=0", "--mtime=2020-01-01"]
        subprocess.run(["tar", "-C", folder, *options, "-cJf", ARCHIVE, *names], check=True)


if __name__ == "__main__":
    main()
