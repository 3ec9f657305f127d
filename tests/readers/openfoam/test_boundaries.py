"""Values on patches and at vertices, in cases that OpenFOAM v2412 made."""

import shutil

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.openfoam import read_entry
from quadrom_vtk.readers.openfoam.foam_mesh import load_mesh
from quadrom_vtk.readers.openfoam.layout import copies
from tests.fronts import grid
from tests.readers.openfoam.foam import edit

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*initial condition")
BOTH = pytest.mark.parametrize("ranks", ["", "_ranks"])


@pytest.fixture
def copy(current, tmp_path):
    return lambda name: shutil.copytree(current / "openfoam" / name, tmp_path / name)


def on_patch(case, field, patch):
    """The faces' centres and values."""
    solution = open_case(case).read(0, [field])
    faces, points = solution.mesh.patches, solution.mesh.points
    rows = faces.faces_of(patch)
    return points[faces.connectivity.reshape(-1, 4)[rows]].mean(axis=1), solution.faces[field][rows]


@BOTH
@pytest.mark.parametrize("field", ["T", "U", "R"])
def test_faces_have_the_values_that_openfoam_works_out(current, field, ranks):
    exported = list((current / "openfoam/conditions/VTK").glob("*/boundary/*.vtp"))
    assert len(exported) == 6
    for path in (path for path in exported if path.stem != "back"):
        theirs = pv.read(path)
        centres, values = on_patch(current / f"openfoam/conditions{ranks}", field, path.stem)
        expected = theirs.cell_data[field][theirs.find_closest_cell(centres)]
        assert np.allclose(values, expected, atol=1e-5), path.stem


@BOTH
def test_vertices_are_exact_for_linear_fields_on_a_graded_mesh(current, ranks):
    mesh = qv.read_case(current / f"openfoam/conditions{ranks}", fields=["T", "U"])
    x, y, z = np.linalg.solve([[1, 0.2, 0], [0.1, 1, 0], [0, 0, 1]], mesh.points.T)
    within = (abs(x - 0.5) < 0.49) & (abs(y - 0.5) < 0.49)
    inner = within & (abs(z - 0.5) < 0.49)
    assert inner.sum() == 12 and np.allclose(mesh["T"][inner], (mesh.points @ [1, 2, 3])[inner])
    assert np.allclose(mesh["U"][z == 0, 2], 0) and (mesh["U"][within & (z == 0), 0] > 0).all()


def test_the_same_for_cell_data_of_other_formats(tmp_path):
    mesh = grid(3.0 ** np.arange(5), [0, 1, 1.1, 5])
    centres = mesh.cell_centers().points
    mesh["linear"], mesh["spike"] = centres @ [1, 2, 0], np.eye(12)[5]
    mesh.save(tmp_path / "a.vtu")
    read = qv.read_case(tmp_path / "a.vtu")
    x, y, _ = read.points.T
    # A vertex on the boundary is exact along it, and has its cells' value across it.
    expected = x.clip(*centres[[0, -1], 0]) + 2 * y.clip(*centres[[0, -1], 1])
    assert np.allclose(read["linear"], expected)
    assert read["spike"].min() == 0 < read["spike"].max() <= 1


def test_a_condition_that_cannot_be_worked_out_is_named(copy):
    case = copy("conditions")
    edit(case / "0/U", "type slip", "type flowRateInletVelocity")
    with pytest.warns(qv.QuadROMWarning, match=r"'U'.*'left'.*flowRateInletVelocity"):
        qv.read_case(case, fields="U")


@BOTH
def test_the_two_sides_of_a_turned_cyclic_agree(current, ranks):
    mesh = qv.read_case(current / f"openfoam/sector{ranks}", fields=["U", "T"])
    x, y, _ = mesh.points.T
    first, second = (np.flatnonzero(abs(own) < 1e-9) for own in (y, x))
    assert np.allclose(mesh["T"][first], mesh["T"][second]) and abs(mesh["T"][first]).max() < 0.02
    assert np.allclose(mesh["U"][first] @ [[0, 1, 0], [-1, 0, 0], [0, 0, 1]], mesh["U"][second])
    assert abs(mesh["U"][first, 0]).max() < 0.01


def test_a_wedge_turns_its_vectors(current):
    mesh = qv.read_case(current / "openfoam/wedge", fields="U")
    radial = mesh.points * [0, 1, 1]
    assert np.allclose(mesh["U"], radial / np.linalg.norm(radial, axis=1, keepdims=True))


@BOTH
def test_a_wall_turns_with_its_zone(current, ranks):
    case = current / f"openfoam/rotating{ranks}"
    centres, values = on_patch(case, "U", "left")
    assert np.allclose(values, np.cross([0, 0, 2], centres - [0.5, 0.5, 0]))
    assert not any(on_patch(case, "U", patch)[1].any() for patch in ("right", "bottom"))


def test_a_rate_that_cannot_be_worked_out_is_named(copy):
    case = copy("rotating")
    edit(case / "constant/MRFProperties", "constant 2", "table ((0 0) (1 2))")
    with pytest.warns(qv.QuadROMWarning, match=r"may turn with an MRF zone.*omega"):
        qv.read_case(case, fields="U")


def test_a_joints_wall_counts_where_it_is_not_covered(current):
    case = current / "openfoam/joint"
    centres, values = on_patch(case, "U", "aWall")
    assert np.allclose(values[:, 0], centres[:, 1] < 0.5)
    assert np.allclose(on_patch(case, "U", "bWall")[1], [1, 0, 0])
    assert qv.read_case(case, fields="U").volume == pytest.approx(1.5)


def test_a_non_conformal_couple_in_the_foundations_layout(copy):
    """There the joint's own patches have no faces, and name the walls."""
    case = copy("joint")
    folder, mesh = case / "constant/polyMesh", load_mesh(copies(case)[0], "", 0).faces
    closed, patches, start = mesh.closed(), [], len(mesh.neighbour)
    for patch in mesh.patches:
        joint = patch.kind == "cyclicACMI"
        kind = f"nonConformalCyclic; originalPatch {patch.name}Wall" if joint else patch.kind
        other, size = (
            f"neighbourPatch {patch.link('neighbourPatch')};" * joint,
            patch.size * (not joint),
        )
        patches.append(f"{patch.name} {{ type {kind}; {other} nFaces {size}; startFace {start}; }}")
        start += size
    lists = {"boundary": patches, "owner": closed.owner}
    lists["faces"] = (f"4({' '.join(map(str, face))})" for face in closed.vertices.reshape(-1, 4))
    for name, items in lists.items():
        (folder / name).write_text(f"({' '.join(map(str, items))}\n)\n")
    centres, values = on_patch(case, "U", "aWall")
    assert np.allclose(values[:, 0], centres[:, 1] < 0.5)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("nu [kinematicViscosity] 2;", 2),
        ("nu 2 [cm^2/s];", 2e-4),
        ("nu [g cm^-3] 2;", 2000),
        ("nu 60 [rpm];", 2 * np.pi),
        ("a { nu 1; } #inputMode overwrite\n a { b 3; } nu $a/b;", 3),
        ("nu 1; #inputMode protect\n nu 2;", 1),
        ("nu 1; #default nu 2;", 1),
        ("#inputMode protect\n nu 1; #overwrite nu 2; nu 3;", 2),
    ],
)
def test_units_and_input_modes(tmp_path, text, value):
    (tmp_path / "properties").write_text(text)
    assert read_entry(tmp_path, "properties", "nu") == pytest.approx(value)


def test_a_fields_units(copy):
    case = copy("rotating")
    edit(case / "0/U", "uniform (0 0 0)", "uniform (36 0 0) [km/hr]")
    assert np.allclose(on_patch(case, "U", "top")[1], [10, 0, 0])
