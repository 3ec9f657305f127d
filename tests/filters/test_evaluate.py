"""The filters in a plain VTK pipeline, where a failure is an exception."""

import contextlib
import gc
import weakref

import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.vtkFiltersCore import vtkPassThrough

from quadrom_vtk import QuadROMError, QuadROMWarning
from quadrom_vtk.filters.evaluate import EvaluateFilter
from tests.filters import models


def run(algorithm, source=None):
    if source is not None:
        algorithm.SetInputDataObject(source)
    algorithm.Update()
    return pyvista.wrap(algorithm.GetOutputDataObject(0))


@pytest.fixture
def model():
    return models.flow_model("quad-ls")


def test_nested_and_empty_blocks_keep_their_places(model):
    grid = pyvista.RectilinearGrid([0, 0.3, 2], [0, 0.9], [0])
    inner = pyvista.MultiBlock({"none": None, "empty": pyvista.PolyData(), "grid": grid})
    source = pyvista.MultiBlock({"plate": models.plate(5), "inner": inner})
    result = run(EvaluateFilter(model, parameters=20), source)
    assert result["inner"].keys() == inner.keys()
    assert result["inner"]["none"] is None
    assert isinstance(result["inner"]["grid"], pyvista.RectilinearGrid)
    for block in (result["plate"], result["inner"]["grid"]):
        assert_allclose(block["U"], model.on(block).predict(20))
    assert grid.array_names == []


def test_an_array_of_the_fields_name_is_kept(model):
    source = models.plate(3)
    source["U"], source["U_input"] = np.arange(28.0), -np.arange(28.0)
    result = run(EvaluateFilter(model, parameters=20), source)
    assert_array_equal(result["U_input_input"], source["U"])
    assert_array_equal(result["U_input"], source["U_input"])
    assert result["U"].shape == (28, 3)


def test_moved_points_and_a_rewritten_file_are_noticed(model, tmp_path):
    path, source = tmp_path / "m.qrom", models.plate(3)
    model.save(path)
    algorithm = EvaluateFilter(path, parameters=20)
    run(algorithm, source)
    source.points *= 0.5
    assert_allclose(run(algorithm)["U"], model.on(source).predict(20))
    models.flow_model("quad-ls", magnitude=True).save(path)
    assert set(run(algorithm).array_names) == {"U_magnitude", "quadrom_valid", "mu"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"parameters": [1, 2]}, "takes 1 parameter"),
        ({"parameters": {"mu": np.nan}}, "NaN"),
        ({"field": "u"}, "Did you mean 'U'"),
        ({"extras": ["mode"]}, "Did you mean 'modes'"),
        ({"association": "faces"}, "'points' or 'cells'"),
    ],
)
def test_a_failure_is_raised_and_leaves_no_stale_field(model, settings, message):
    algorithm = EvaluateFilter(model, parameters=20)
    run(algorithm, models.plate(3))
    algorithm.configure(**settings)
    with pytest.raises(QuadROMError, match=message):
        algorithm.Update()
    assert algorithm.GetOutputDataObject(0).GetPointData().GetNumberOfArrays() == 0


def test_warnings_reach_the_caller(model):
    with pytest.warns(QuadROMWarning, match="outside the trained range"):
        run(EvaluateFilter(model, parameters=99), models.plate(3))


def test_a_filter_that_failed_is_collected_quietly(model, capfd):
    def fail():
        algorithm = EvaluateFilter(model, parameters=[1, 2])
        with contextlib.suppress(QuadROMError):
            run(algorithm, models.plate(3))
        return weakref.ref(algorithm.failure)  # whose traceback refers to the filter

    failure = fail()
    gc.collect()
    assert failure() is None
    assert capfd.readouterr().err == ""


def test_a_filter_lives_as_long_as_its_pipeline_and_no_longer(tmp_path):
    models.flow_model("quad-ls").save(tmp_path / "m.qrom")
    algorithm, downstream = EvaluateFilter(tmp_path / "m.qrom", parameters=20), vtkPassThrough()
    algorithm.SetInputDataObject(models.plate(3))
    downstream.SetInputConnection(algorithm.GetOutputPort())
    loaded = weakref.ref(algorithm.model())
    del algorithm
    gc.collect()
    assert run(downstream)["U"].shape == (28, 3)
    del downstream
    gc.collect()
    assert loaded() is None
