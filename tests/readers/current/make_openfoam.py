"""Small cases with each kind of boundary, and a sweep with bad runs. Needs only Python itself."""

import itertools
import math
import re
import shutil
import subprocess
from pathlib import Path

SCHEMES = """ddtSchemes { default %s; } gradSchemes { default Gauss linear; }
divSchemes { default Gauss linear; } laplacianSchemes { default Gauss linear corrected; }"""
SOLUTION = """solvers { "(p|U).*"
{ solver PBiCGStab; preconditioner diagonal; tolerance 1e-10; relTol 0; } }
SIMPLE { pRefCell 0; pRefValue 0; residualControl { p 1e-3; U 1e-3; } }
PISO { nCorrectors 2; pRefCell 0; pRefValue 0; }
relaxationFactors { fields { p 0.3; } equations { U 0.7; } }"""
SIDES = {
    "left": "0 4 7 3",
    "right": "1 2 6 5",
    "bottom": "0 1 5 4",
    "top": "3 7 6 2",
    "back": "0 3 2 1",
    "front": "4 5 6 7",
}
CUBE = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
CLASSES = {1: "Scalar", 3: "Vector", 6: "SymmTensor"}


def write(path, text, kind="dictionary"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{text}\n"
    )


def run(case, *command, check=True):
    with (case / f"log.{command[0]}").open("w") as log:
        subprocess.run(command, cwd=case, stdout=log, stderr=log, check=check)


def words(items):
    return f"({' '.join(map(str, items))})"


def controls(case, end=1, step=1, every=1, scheme="steadyState"):
    write(
        case / "system/controlDict",
        f"startFrom startTime; startTime 0; stopAt endTime; endTime {end}; deltaT {step};\n"
        f"writeControl timeStep; writeInterval {every}; writePrecision 14;",
    )
    write(case / "system/fvSchemes", SCHEMES % scheme)
    write(case / "system/fvSolution", SOLUTION)


def block(name, cells, grading, corners=CUBE, **types):
    """A case of one block. Its sides are walls, but for the `types`."""
    case = Path(name)
    controls(case)
    patches = (f"{n} {{ type {types.get(n, 'wall')}; faces (({f})); }}" for n, f in SIDES.items())
    write(
        case / "system/blockMeshDict",
        f"vertices {words(map(words, corners))};\nboundary {words(patches)};\n"
        f"blocks (hex (0 1 2 3 4 5 6 7) {words(cells)} simpleGrading {words(grading)});",
    )
    run(case, "blockMesh")
    return case


def field(case, name, function, dimensions="0 0 0 0 0 0 0", **conditions):
    """Its cells have the function of their centres. Patches are zeroGradient unless named."""
    if not (case / "0/C").exists():
        (case / "0").mkdir(exist_ok=True)
        run(case, "postProcess", "-func", "writeCellCentres", "-time", "0")
    text = (case / "0/C").read_text().partition("internalField")[2].partition("boundaryField")[0]
    rows = [function(*map(float, row.split())) for row in re.findall(r"\(([^()]+)\)", text)]
    kind = CLASSES[len(rows[0])]
    values = words(words(row) if len(row) > 1 else row[0] for row in rows)
    own = " ".join(f"{patch} {{ type {text}; }}" for patch, text in conditions.items())
    write(
        case / "0" / name,
        f"dimensions [{dimensions}];\ninternalField nonuniform List<{kind[0].lower()}{kind[1:]}> "
        f'{len(rows)}{values};\nboundaryField {{ ".*" {{ type zeroGradient; }} {own} }}',
        f"vol{kind}Field",
    )


def decomposed(case):
    copy = Path(shutil.copytree(case, f"{case}_ranks"))
    write(
        copy / "system/decomposeParDict",
        "numberOfSubdomains 2; method simple; coeffs { n (2 1 1); }",
    )
    run(copy, "decomposePar")
    for folder in ("0", "constant/polyMesh"):
        shutil.rmtree(copy / folder)


def linear(count):
    return lambda x, y, z: [k + x + (2 - k) * y + 3 * z for k in range(count)]


def conditions():
    """foamToVTK works out each face's value, and foamToEnsight exports the cells."""
    skewed = [(x + 0.2 * y, y + 0.1 * x, z) for x, y, z in CUBE]
    case = block("conditions", (4, 3, 3), (5, 0.3, 2), skewed, back="symmetryPlane")
    mirror = {"back": "symmetryPlane"}
    field(
        case, "T", linear(1), **mirror, left="fixedGradient; gradient uniform 2", top="slip",
        right="mixed; refValue uniform 3; refGradient uniform 1; valueFraction uniform 0.3",
        bottom="uniformFixedGradient; uniformGradient constant -1",
    )  # fmt: skip
    field(
        case, "U", linear(3), **mirror, left="slip", top="noSlip",
        right="partialSlip; refValue uniform (1 0 2); valueFraction uniform 0.25",
        bottom="fixedNormalSlip; fixedValue uniform (1 2 3)",
        front="surfaceNormalFixedValue; refValue uniform -2",
    )  # fmt: skip
    field(
        case, "R", linear(6), **mirror, left="slip", right="partialSlip; valueFraction uniform 0.5"
    )
    run(case, "foamToVTK", "-fields", "(T U R)", "-no-internal")
    run(case, "foamToEnsight", "-fields", "(T U)")
    decomposed(case)


def sector():
    """A quarter of a ring, in which U turns about the axis and T = r cos(4 angle)."""
    turned = [((1 + y) * (1 - x), (1 + y) * x, -z) for x, y, z in CUBE]
    cyclic = "cyclic; neighbourPatch {}; transform rotational; "
    cyclic += "rotationAxis (0 0 1); rotationCentre (0 0 0)"
    case = block(
        "sector",
        (8, 3, 1),
        (2, 1, 1),
        turned,
        left=cyclic.format("right"),
        right=cyclic.format("left"),
        back="empty",
        front="empty",
    )
    sides = {"left": "cyclic", "right": "cyclic", "back": "empty", "front": "empty"}
    field(case, "U", lambda x, y, z: [-y, x, 0], **sides)
    field(case, "T", lambda x, y, z: [math.sin(4 * math.atan2(y, x))], **sides)
    decomposed(case)


def wedge():
    """U is radial, of size 1."""
    half = math.radians(2.5)
    corners = [
        (x, (1 + y) * math.cos(half), (1 + y) * math.sin(half) * (2 * z - 1)) for x, y, z in CUBE
    ]
    case = block("wedge", (2, 3, 1), (1, 1, 1), corners, back="wedge", front="wedge")
    field(case, "U", lambda x, y, z: [0, 1, 0], back="wedge", front="wedge")


def cavity(name, speed, viscosity):
    case = block(name, (6, 6, 1), (1, 1, 1), back="empty", front="empty")
    flat, walls = (
        {"back": "empty", "front": "empty"},
        dict.fromkeys(("left", "right", "bottom"), "noSlip"),
    )
    field(
        case,
        "U",
        lambda *_: [0, 0, 0],
        "0 1 -1 0 0 0 0",
        **flat,
        **walls,
        top=f"fixedValue; value uniform ({speed} 0 0)",
    )
    field(case, "p", lambda *_: [0], "0 2 -2 0 0 0 0", **flat)
    for centres in case.glob("0/C*"):
        centres.unlink()
    write(case / "constant/transportProperties", f"transportModel Newtonian; nu {viscosity};")
    write(case / "constant/turbulenceProperties", "simulationType laminar;")
    return case


def rotating():
    """The left half of a cavity turns about its middle at 2 rad/s, but for the bottom wall."""
    case = cavity("rotating", 0, 0.1)
    write(
        case / "system/topoSetDict",
        "actions ({ name rotor; type cellSet; action new; source boxToCell; "
        "box (0 0 0) (0.5 1 1); }"
        " { name rotor; type cellZoneSet; action new; source setToCellZone; set rotor; });",
    )
    run(case, "topoSet")
    write(
        case / "constant/MRFProperties",
        "one { cellZone rotor; nonRotatingPatches (bottom); "
        "origin (0.5 0.5 0); axis (0 0 2); omega constant 2; }",
    )
    decomposed(case)


def joint():
    """Two blocks whose meshes differ. The second covers the lower half of the first one's side."""
    case, corners = Path("joint"), [*CUBE, *((1 + x, y / 2, z) for x, y, z in CUBE)]
    controls(case)
    write(
        case / "system/blockMeshDict",
        f"vertices {words(map(words, corners))};\n"
        f"blocks (hex {words(range(8))} (3 4 1) simpleGrading (1 1 1)"
        f" hex {words(range(8, 16))} (2 3 1) simpleGrading (1 1 1));\n"
        "boundary (a0 { type patch; faces ((1 2 6 5)); } "
        "b0 { type patch; faces ((8 12 15 11)); });\n"
        "defaultPatch { name others; type patch; }",
    )
    run(case, "blockMesh")
    zones, baffles = [], []
    for side, other in itertools.permutations("ab"):
        zones += [
            f"{{ name {side}; type faceSet; action new; source patchToFace; patch {side}0; }}",
            f"{{ name {side}Zone; type faceZoneSet; action new; "
            f"source setToFaceZone; faceSet {side}; }}",
        ]
        coupled = f"{{ name {side}; type cyclicACMI; neighbourPatch {other}; "
        coupled += f"nonOverlapPatch {side}Wall; }}"
        wall = f"{{ name {side}Wall; type wall; }}"
        baffles.append(
            f"{side} {{ type faceZone; zoneName {side}Zone; "
            f"patches {{ one {coupled} two {coupled} three {wall} four {wall} }} }}"
        )
    write(case / "system/topoSetDict", f"actions {words(zones)};")
    write(
        case / "system/createBafflesDict",
        f"internalFacesOnly false; baffles {{ {' '.join(baffles)} }}",
    )
    run(case, "topoSet")
    run(case, "createBaffles", "-overwrite")
    coupled = "cyclicACMI; value uniform (0 0 0)"
    field(
        case, "U", lambda x, y, z: [x, 0, 0], a=coupled, b=coupled, aWall="noSlip", bWall="noSlip"
    )


def sweeps():
    """The steady runs converge but for the last. A negative viscosity crashes a transient one."""
    for number, viscosity in enumerate((0.1, 0.05, 0.02, 0.01), 1):
        case = cavity(f"steady/{number}", 1, viscosity)
        controls(case, end=200 if number < 4 else 5, every=5 if number == 4 else 200)
        run(case, "simpleFoam")
    for speed in (1, 2, 3, 900):
        case = cavity(f"transient/{speed}", speed, 1e-3 if speed < 4 else -1e-3 * speed)
        controls(case, end=0.4, step=0.01, every=2 if speed > 3 else 20, scheme="Euler")
        run(case, "icoFoam", check=False)
    case = cavity("monitored", 1, 0.01)
    controls(case, end=0.05, step=0.01, every=2, scheme="Euler")
    with (case / "system/controlDict").open("a") as file:
        file.write("functions { spin { type vorticity; libs (fieldFunctionObjects); } }\n")
    run(case, "icoFoam")


for make in (conditions, sector, wedge, rotating, joint, sweeps):
    make()
for log in Path().rglob("log.*"):
    # A solver's log keeps its steps, and loses the name and the paths of the machine.
    steps = log.read_text().partition("Create time")[2]
    if log.name.endswith("Foam"):
        log.write_text(re.sub(r" in /\S+| at /\S+|(?<=\s)/\S+", "", steps))
    else:
        log.unlink()
