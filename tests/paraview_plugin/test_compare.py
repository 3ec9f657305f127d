"""QuadROM Compare in real pvpython."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.filters import models


def test_each_run_of_a_study_gets_the_librarys_error(paraview, files):
    def steps(pv, study, model):
        rom = pv.QuadROMCompare(Input=pv.OpenDataFile(study), ModelFile=model, UseRunParameters=1)
        return [(pv.output(rom, run), pv.panel(rom)) for run in (3, 18)]

    study, model = models.flow_study(), qv.load(files.speed)
    for (result, panel), run in zip(
        paraview(steps, files.study, files.speed), (3, 18), strict=True
    ):
        mu, error = study.parameters["mu"][run], model.errors(study)[run]
        truth = np.linalg.norm(study.snapshots("U")[run], axis=1)
        assert_allclose(result["point"]["U_magnitude_error"], model.predict(mu) - truth, atol=1e-12)
        assert result["field"]["U_magnitude_relative_error"] == [pytest.approx(error)]
        assert panel["RelativeError"] == f"{error:.3e}"
        assert panel["ErrorBound"] == f"{model.error_bound(mu):.2e}"


@pytest.mark.parametrize("place", ["POINTS", "CELLS"])
def test_any_array_can_be_the_reference(paraview, files, place):
    def steps(pv, mesh, model, place):
        where = "Point Data" if place == "POINTS" else "Cell Data"
        source = pv.Calculator(
            Input=pv.OpenDataFile(mesh), AttributeType=where, ResultArrayName="two", Function="2"
        )
        rom = pv.QuadROMCompare(Input=source, ModelFile=model, Parameter1=25)
        rom.ReferenceArray = [place, "two"]
        return pv.output(rom)

    result = paraview(steps, files.fine, files.speed, place)
    at, points = ("point", "points") if place == "POINTS" else ("cell", "centres")
    error = qv.load(files.speed).on(np.array(result[points])).predict(25) - 2
    assert_allclose(result[at]["U_magnitude_error"], error, atol=1e-10)
    assert_allclose(result["field"]["U_magnitude_relative_error"], np.sqrt(np.mean(error**2)) / 2)


def test_a_missing_reference_is_one_line(paraview, files):
    def steps(pv, mesh, model):
        return pv.output(pv.QuadROMCompare(Input=pv.OpenDataFile(mesh), ModelFile=model))

    assert paraview(steps, files.fine, files.flow, quiet=False)["point"] == {}
    (line,) = paraview.messages
    assert "QuadROM: error: The input has no array 'U'" in line


def test_it_keeps_its_inputs_time_steps(paraview, files):
    def steps(pv, study, model):
        runs = pv.QuadROMStudyReader(FileName=study)
        compare = pv.QuadROMCompare(Input=runs, ModelFile=model, UseRunParameters=1)
        compare.UpdatePipelineInformation()
        return [list(one.TimestepValues) for one in (runs, compare, pv.GetTimeKeeper())]

    own, passed, kept = paraview(steps, files.study, files.flow)
    assert len(own) > 1 and own == passed == kept
