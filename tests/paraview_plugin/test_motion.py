"""Aligned fronts and cycles in real pvpython."""

import numpy as np

import quadrom_vtk as qv
from tests.fronts import front, fronts, shedding
from tests.studies import relative


def test_the_mesh_goes_with_the_front(paraview, tmp_path):
    def steps(pv, runs, path):
        rom = pv.QuadROMTrain(Runs=runs, Field="p", Method="pod", Align=1, ModelFile=path)
        rom.UpdatePipeline()
        rom.Parameter1 = 0.9
        return pv.output(rom)

    study = fronts()[:5]
    study.save(tmp_path / "runs.h5")
    shown = paraview(steps, tmp_path / "runs.h5", tmp_path / "m.qrom")
    assert np.abs(shown["points"] - study.mesh.points).max() > 0.1
    assert relative(shown["point"]["p"], front(shown["points"], 0.9)) < 5e-3


def test_a_cycle_plays_at_any_time(paraview, tmp_path):
    def steps(pv, runs, path):
        pv.QuadROMTrain(
            Runs=runs, Field="p", Method="pod", Periodic=1, ModelFile=path
        ).UpdatePipeline()
        rom, found = pv.OpenDataFile(path), []
        for rom.Parameter1 in (1.2, 1.9):
            rom.UpdatePipelineInformation()
            found.append(list(rom.TimestepValues))
        return found, pv.output(rom, 1234.5)

    shedding().save(tmp_path / "runs.h5")
    found, shown = paraview(steps, tmp_path / "runs.h5", tmp_path / "m.qrom")
    model = qv.load(tmp_path / "m.qrom")
    for speed, times in zip((1.2, 1.9), found, strict=True):
        ends = model.predict({"speed": [speed] * 2, "time": [times[0], 2 * times[-1] - times[-2]]})
        assert np.allclose(*ends)
    assert np.allclose(shown["point"]["p"], model.predict({"speed": 1.9, "time": 1234.5}))
    assert np.allclose(shown["point"]["p_mean"], model.on().mean(1.9))
