"""QuadROM Evaluate in real pvpython, against the library's values."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from quadrom_vtk.filters.predictor import NONE_INSIDE
from tests.filters import models
from tests.paraview_plugin.session import assert_predicts


def test_a_stock_paraview_gets_the_librarys_values_on_a_refined_mesh(paraview, files):
    def steps(pv, mesh, model):
        import importlib

        rom = pv.QuadROMEvaluate(Input=pv.OpenDataFile(mesh), ModelFile=model, Parameter1=20)
        first = pv.output(rom)
        rom.Parameter1 = 55
        importable = []
        for name in ("torch", "scipy", "pyvista", "h5py", "numpy"):
            try:
                importable.append(importlib.import_module(name).__name__)
            except ImportError:
                continue
        return first, pv.output(rom), importable

    first, second, importable = paraview(steps, files.fine, files.flow)
    assert importable == ["numpy"]
    assert len(first["points"]) == 49 * 25
    assert_predicts(first, models.flow_model(), 20)
    assert_predicts(second, models.flow_model(), 55)
    assert_allclose(second["point"]["U"], models.flow(np.array(second["points"]), 55), atol=0.05)


@pytest.mark.parametrize("place", ["Points", "Cell Centers"])
@pytest.mark.parametrize(
    ("kind", "vtk_type"),
    [
        ("unstructured", "vtkUnstructuredGrid"),
        ("image", "vtkImageData"),
        ("surface", "vtkPolyData"),
        ("slice", "vtkPolyData"),
        ("line", "vtkPolyData"),
        ("points", "vtkPolyData"),
    ],
)
def test_any_input_keeps_its_type_and_arrays(paraview, files, kind, vtk_type, place):
    def steps(pv, kind, place, mesh, model):
        if kind == "image":
            source = pv.Wavelet(WholeExtent=[0, 2, 0, 1, 0, 0])
        elif kind == "line":
            source = pv.Line(Point1=[0.1, 0.2, 0], Point2=[1.9, 0.8, 0], Resolution=7)
        elif kind == "points":
            source = pv.PointSource(Center=[1.1, 0.3, 0], NumberOfPoints=1)
        else:
            source = pv.OpenDataFile(mesh)
        if kind == "surface":
            source = pv.ExtractSurface(Input=source)
        if kind == "slice":
            source = pv.Slice(Input=source)
            source.SliceType.Origin = [0.77, 0.5, 0]
        source = pv.Calculator(Input=source, ResultArrayName="own", Function="coordsX")
        rom = pv.QuadROMEvaluate(Input=source, ModelFile=model, Parameter1=33, EvaluateAt=place)
        return pv.output(rom), pv.output(source)

    result, source = paraview(steps, kind, place, files.fine, files.flow)
    assert result["type"] == vtk_type
    assert result["point"]["own"] == source["point"]["own"]
    assert "U" not in {**source["point"], **source["cell"]}
    assert_predicts(result, models.flow_model(), 33, at="point" if place == "Points" else "cell")


def test_openfoams_multiblock_keeps_its_patches(paraview, unpacked, tmp_path):
    def steps(pv, case, model):
        reader = pv.OpenFOAMReader(FileName=case)
        reader.MeshRegions = reader.MeshRegions.Available
        rom = pv.QuadROMEvaluate(Input=reader, ModelFile=model, Parameter1=30)
        time = list(reader.TimestepValues or [0])[-1]
        return pv.output(rom, time), pv.output(reader, time)

    case = next(unpacked("openfoam/encodings.tar.xz").rglob("binary"))
    case = shutil.copytree(case, tmp_path / "case") / "case.foam"
    case.touch()
    # The cavity is one cell thick, and lies over a corner of the flat model's domain.
    models.flow_model().save(tmp_path / "flat.qrom")
    result, source = paraview(steps, case, tmp_path / "flat.qrom")
    assert result["type"] == "vtkMultiBlockDataSet"
    assert {"internalMesh", "movingWall"} <= {block["name"] for block in result["blocks"]}
    for block, original in zip(result["blocks"], source["blocks"], strict=True):
        assert block["name"] == original["name"]
        assert block["cell"]["p"] == original["cell"]["p"]
        assert block["cell"]["U_input"] == original["cell"]["U"]
        assert block["point"]["U_input"] == original["point"]["U"]
        assert_predicts(block, models.flow_model(), 30)


def test_the_parts_of_a_prediction_are_added_on_request(paraview, files):
    def steps(pv, mesh, model):
        rom = pv.QuadROMEvaluate(Input=pv.OpenDataFile(mesh), ModelFile=model, Parameter1=21)
        plain = pv.output(rom)
        rom.AddPODPart = rom.AddCorrection = rom.AddModes = rom.AddOperator = 1
        rom.AddErrorEstimate = 1
        full = pv.output(rom)
        rom.AddModes = 0
        return plain, full, pv.output(rom)

    plain, full, fewer = paraview(steps, files.fine, files.flow)
    model = models.flow_model()
    on = model.on(np.array(full["points"]))
    expected = {
        "U_pod": on.pod_part(21),
        "U_correction": on.correction(21),
        "U_error_estimate": on.error_field(21),
        **{f"U_mode_{i}": mode for i, mode in enumerate(on.modes(), 1)},
        **{f"U_operator_{i}": entry for i, entry in enumerate(on.operator(21), 1)},
    }
    assert set(plain["point"]) == {"U", "quadrom_valid"}
    assert set(full["point"]) == {*plain["point"], *expected}
    assert set(full["point"]) - set(fewer["point"]) == {"U_mode_1", "U_mode_2", "U_mode_3"}
    for name, values in expected.items():
        assert_allclose(full["point"][name], values, atol=1e-10)
    assert_allclose(full["field"]["U_error_bound"], on.error_bound(21))


def test_points_outside_get_nan_or_the_nearest_value(paraview, files):
    def steps(pv, model):
        line = pv.Line(Point1=[1, 0.5, 0], Point2=[3, 0.5, 0], Resolution=2)
        rom = pv.QuadROMEvaluate(Input=line, ModelFile=model, Parameter1=40)
        masked = pv.output(rom)["point"]
        rom.OutsideValue = "Nearest"
        return masked, pv.output(rom)["point"]

    masked, nearest = paraview(steps, files.speed)
    assert masked["quadrom_valid"] == nearest["quadrom_valid"] == [1, 1, 0]
    assert_array_equal(np.isnan(masked["U_magnitude"]), [False, False, True])
    assert nearest["U_magnitude"][2] == pytest.approx(masked["U_magnitude"][1])


def test_linear_interpolation_on_request(paraview, files):
    def steps(pv, mesh, model):
        source = pv.OpenDataFile(mesh)
        return pv.output(pv.QuadROMEvaluate(Input=source, ModelFile=model, Interpolation="Linear"))

    assert_predicts(paraview(steps, files.fine, files.flow), models.flow_model(), 35, order=1)


def test_only_a_new_mesh_or_model_repeats_the_work_for_the_mesh(paraview, files, tmp_path):
    def steps(pv, model, other):
        import shutil
        from unittest import mock

        from quadrom_vtk.transfer import carry

        counts, line = [], pv.Line(Point1=[0, 0, 0], Point2=[2, 1, 0], Resolution=9)
        rom = pv.QuadROMEvaluate(Input=line, ModelFile=model)
        with mock.patch.object(carry, "Transfer", wraps=carry.Transfer) as transfer:
            for change in (
                lambda: None,
                lambda: setattr(rom, "Parameter1", 12),
                lambda: setattr(rom, "AddCorrection", 1),
                lambda: setattr(line, "Point2", [2, 0.5, 0]),
                lambda: (shutil.copy(other, model), setattr(rom, "Parameter1", 13)),
            ):
                change()
                result = pv.output(rom)
                counts.append(transfer.call_count)
        return counts, result

    counts, result = paraview(steps, shutil.copy(files.flow, tmp_path), files.speed)
    assert counts == [1, 1, 1, 2, 3]
    assert "U" not in result["point"]
    assert_predicts(result, qv.load(files.speed), 13)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "No such file"), (b"not a model", "model"), (slice(2000), "truncated")],
)
def test_a_bad_model_file_is_one_line_and_no_stale_field(paraview, files, tmp_path, content, cause):
    def steps(pv, mesh, good, bad):
        rom = pv.QuadROMEvaluate(Input=pv.OpenDataFile(mesh), ModelFile=good, Parameter1=20)
        rom.UpdatePipeline()
        rom.ModelFile = bad
        failed = pv.output(rom)
        rom.ModelFile = good
        return failed, pv.output(rom)

    bad = tmp_path / "bad.qrom"
    if isinstance(content, slice):
        content = shutil.copy(files.flow, bad).read_bytes()[content]
    if content:
        bad.write_bytes(content)
    failed, mended = paraview(steps, files.fine, files.flow, bad, quiet=False)
    (line,) = paraview.messages
    assert f"QuadROM: error: {bad}" in line
    assert cause in line
    assert failed["point"] == {}
    assert_predicts(mended, models.flow_model(), 20)


def test_no_model_yet_says_what_to_set(paraview):
    def steps(pv):
        pv.QuadROMEvaluate(Input=pv.Sphere()).UpdatePipeline()

    paraview(steps, quiet=False)
    (line,) = paraview.messages
    assert "No model is chosen" in line


def test_an_input_wholly_outside_the_domain_is_not_silently_blank(paraview, files):
    def steps(pv, model):
        line = pv.Line(Point1=[1000, 500, 0], Point2=[2000, 500, 0])
        pv.QuadROMEvaluate(Input=line, ModelFile=model).UpdatePipeline()

    paraview(steps, files.flow, quiet=False)
    (line,) = paraview.messages
    assert f"QuadROM: warning: {NONE_INSIDE}" in line
