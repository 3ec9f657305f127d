"""``mesh.quadrom`` and ``pv.read``, found through the installed entry points."""

import subprocess
import sys

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk import QuadROMError, QuadROMWarning
from quadrom_vtk.rom.model import ReducedModel
from tests.geometry import meshes
from tests.transfer.models import square_model, transient_model

AT = {"a": 1.7, "b": 20}
AXIS = np.linspace(0, 1.2, 4)
DATA_SETS = {
    "unstructured": lambda: meshes.quads(5),
    "polyhedra": lambda: meshes.KINDS["polyhedra"](3),
    "image": lambda: meshes.image(5, 2),
    "rectilinear": lambda: pv.RectilinearGrid(AXIS, AXIS),
    "structured": lambda: pv.StructuredGrid(*np.meshgrid(AXIS, AXIS, AXIS)),
    "surface": pv.Sphere,
    "slice": lambda: meshes.image(4, 3).slice("z"),
    "line": lambda: pv.Line((0, 0, 0), (2, 1, 0), resolution=9),
    "points": lambda: pv.PointSet(meshes.inside(meshes.quads(1), 20)),
}


@pytest.fixture
def file(tmp_path):
    square_model().save(tmp_path / "model.qrom")
    return tmp_path / "model.qrom"


@pytest.mark.parametrize("kind", DATA_SETS)
def test_any_data_set_keeps_its_type_and_arrays(kind):
    model, mesh = square_model(), DATA_SETS[kind]()
    mesh.point_data["flag"] = np.arange(mesh.n_points) % 2 == 0
    mesh.point_data["u"] = np.arange(mesh.n_points)
    before = mesh.copy()
    result, expected = mesh.quadrom.predict(model, **AT), model.on(mesh)
    assert type(result) is type(mesh) and mesh == before
    for field in ("u", "V"):
        np.testing.assert_array_equal(result[field], expected.predict(AT, field))
    np.testing.assert_array_equal(result["quadrom_valid"], np.isfinite(result["u"]))
    np.testing.assert_array_equal(result["u_input"], mesh["u"])
    assert (result["flag"].dtype, result.active_scalars_name) == (bool, "u")


def test_a_multiblock_keeps_its_names_and_gaps():
    walls = pv.MultiBlock({"lid": pv.Line((0, 1, 0), (1, 1, 0)), "none": None, "no": pv.PolyData()})
    blocks = pv.MultiBlock({"inner": meshes.quads(3), "walls": walls})
    result = blocks.quadrom.predict(square_model(), AT, field="V")
    assert result["walls"].keys() == ["lid", "none", "no"] and result["walls"]["none"] is None
    for block in (result["inner"], result["walls"]["lid"]):
        np.testing.assert_array_equal(block["V"], square_model().on(block).predict(AT, "V"))
        assert block.active_scalars_name == "V" and "u" not in block.array_names
    assert "V" not in blocks["inner"].array_names


def test_options():
    model, mesh = square_model(), meshes.quads(4).translate([0.5, 0, 0])
    options = {"order": 1, "outside": "nearest"}
    extras = ["pod", "correction", "error"]
    result = mesh.quadrom.predict(model, AT, association="cells", extras=extras, **options)
    cells = result.cell_data
    np.testing.assert_allclose(
        cells["u"], model.on(mesh.cell_centers(), **options).predict(AT, "u")
    )
    np.testing.assert_allclose(cells["u_pod"] + cells["u_correction"], cells["u"], equal_nan=False)
    assert result.field_data["u_error_bound"] == model.error_bound(AT, "u")
    assert "u_mode_2" in mesh.quadrom.predict(model, AT, extras="modes").array_names


def test_the_work_for_a_mesh_is_repeated_only_when_it_or_the_model_changes(file, monkeypatch):
    calls, on = [], ReducedModel.on
    monkeypatch.setattr(ReducedModel, "on", lambda *a, **k: calls.append(1) or on(*a, **k))
    points = 0.5 * meshes.inside(meshes.quads(1), 20)
    mesh = pv.PolyData(points)
    first, second = (mesh.quadrom.predict(file, a=a, b=5) for a in (1, 2))
    assert len(calls) == 1 and not np.allclose(first["u"], second["u"])
    points += 0.25  # the mesh shares this memory, and VTK is not told
    moved = mesh.quadrom.predict(file, AT)["u"]
    np.testing.assert_array_equal(moved, on(square_model(), points).predict(AT, "u"))
    square_model(method="pod").save(file)
    assert not np.allclose(mesh.quadrom.predict(file, AT)["u"], moved)
    assert len(calls) == 3


def test_a_result_shares_nothing():
    mesh = meshes.quads(2)
    result = mesh.quadrom.predict(square_model(), AT)
    result.points[:], result["quadrom_valid"][:] = 7, 0
    assert mesh == meshes.quads(2)
    assert mesh.quadrom.predict(square_model(), AT)["quadrom_valid"].all()


def test_names_that_cannot_be_keywords():
    model, mesh = square_model(("order", "Re [-]")), meshes.quads(2)
    expected = mesh.quadrom.predict(square_model(), a=2, b=5)["u"]
    for given in ({"order": 2, "Re [-]": 5}, [2, 5]):
        np.testing.assert_allclose(mesh.quadrom.predict(model, given)["u"], expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"a": 2}, "No value for b"),
        ({"A": 2, "b": 2}, "Did you mean 'a'"),
        ({"a": [1, 2], "b": 2}, "one set"),
        ({"parameters": AT, "a": 2}, "each value once"),
        ({**AT, "field": "v"}, "Did you mean 'V'"),
        ({**AT, "association": "faces"}, "'points' or 'cells'"),
        ({**AT, "extras": "mode"}, "Did you mean 'modes'"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(QuadROMError, match=message):
        meshes.quads(2).quadrom.predict(square_model(), **options)


def test_time_is_not_presumed():
    with pytest.raises(QuadROMError, match="No value for t"):
        meshes.quads(2).quadrom.predict(transient_model(), a=2)


def test_a_mesh_elsewhere_and_a_value_out_of_range_warn():
    with pytest.warns(QuadROMWarning, match="units and origin"):
        meshes.quads(2).translate([5, 0, 0]).quadrom.predict(square_model(), AT)
    with pytest.warns(QuadROMWarning, match="outside the trained range"):
        meshes.quads(2).quadrom.predict(square_model(), a=9, b=2)


def test_read_gives_the_middle_of_each_range(file):
    mesh = pv.read(file)
    assert (mesh.field_data["a"][0], mesh.field_data["b"][0]) == pytest.approx((2, 10))
    np.testing.assert_allclose(mesh["V"], square_model().predict([2, 10], "V"))


def test_read_takes_values_and_a_refinement(file):
    mesh = pv.read(file, b=50, refine=1, field="u")
    assert mesh.n_cells == 4 * square_model().mesh.n_cells and "V" not in mesh.array_names
    np.testing.assert_allclose(mesh["u"], square_model().on(mesh).predict([2, 50], "u"))
    assert pv.read(file, parameters=[1, 3]).field_data["b"] == 3
    with pytest.raises(QuadROMError, match="no parameter 'c'"):
        pv.read(file, c=1)


def test_read_names_a_damaged_file(file):
    file.write_bytes(file.read_bytes()[:300])
    with pytest.raises(QuadROMError, match=r"model\.qrom"):
        pv.read(file)


def test_a_script_needs_to_import_only_pyvista(file):
    script = (
        "import sys, pyvista as pv\n"
        "pv.MultiBlock([pv.Plane()]).quadrom.predict(sys.argv[1], a=2, b=3)[0]['u']\n"
        "print(pv.read(sys.argv[1]).active_scalars_name, 'torch' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, file], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["u", "False"], "")


def test_every_array_of_the_fields_name_is_the_prediction(cavities):
    model = qv.train(qv.read_study(cavities / "speed_{speed}", "U", jobs=1), method="pod")
    mesh = qv.read_case(cavities / "speed_0.5", cells=True)
    for association in ("points", "cells"):
        shown = mesh.quadrom.predict(model, speed=1, association=association)
        assert np.allclose(shown.cell_data["U"], model.predict(speed=1, at="cells"))
        assert np.allclose(shown.point_data["U"], model.predict(speed=1))
        assert np.array_equal(shown.cell_data["U_input"], mesh.cell_data["U"])
        assert shown.field_data["speed"].tolist() == [1]
