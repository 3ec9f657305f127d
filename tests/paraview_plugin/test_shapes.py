"""A model of shapes in real pvpython."""

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.launch.plugin import export
from tests.paraview_plugin.session import plain_environment, session
from tests.shapes import PLACES, halo, hole_of, holed, holed_sweep
from tests.studies import relative


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("holes")
    study = qv.read_study(holed_sweep(folder, PLACES[:6]), "T", morph=True, jobs=1)
    qv.train(study, method="pod").save(folder / "holes.qrom")
    return folder


def assert_shows(result, x):
    assert hole_of(result["points"]) == pytest.approx(x, abs=3e-3)
    assert relative(result["point"]["T"], halo(np.array(result["points"]), x)) < 1e-2


@pytest.mark.parametrize("level", [0, 1])
def test_the_mesh_moves_with_the_slider(paraview, folder, level):
    def steps(pv, path, level):
        rom = pv.OpenDataFile(path)
        rom.RefinementLevel, rom.Parameter1 = level, 0.9
        first = pv.output(rom)
        rom.Parameter1 = 1.5
        return first, pv.output(rom)

    for result, x in zip(paraview(steps, folder / "holes.qrom", level), (0.9, 1.5), strict=True):
        assert_shows(result, x)


def test_train_has_the_option(paraview, folder, tmp_path):
    def steps(pv, runs, path):
        rom = pv.QuadROMTrain(Runs=runs, Field="T", Method="pod", Morph=1, ModelFile=path)
        rom.UpdatePipeline()
        rom.Parameter1 = 1.4
        return pv.output(rom)

    assert_shows(paraview(steps, folder / "runs.csv", tmp_path / "m.qrom"), 1.4)


def test_a_users_mesh_is_located_again_at_each_value(paraview, folder, tmp_path):
    def steps(pv, mesh, path):
        rom = pv.QuadROMEvaluate(Input=pv.OpenDataFile(mesh), ModelFile=path, Parameter1=1.5)
        first = pv.output(rom)
        rom.Parameter1 = 1.0
        return first, pv.output(rom)

    holed(1.0, seed=30).save(tmp_path / "design.vtu")
    other, own = paraview(steps, tmp_path / "design.vtu", folder / "holes.qrom", quiet=False)
    assert_shows(own, 1.0)
    apart = np.linalg.norm(np.array(other["points"]) - [1.5, 0.5, 0], axis=1)
    assert np.isnan(other["point"]["T"])[apart < 0.18].all()
    assert np.isfinite(other["point"]["T"])[apart > 0.21].all()


def test_an_exported_plugin_moves_its_mesh(folder, tmp_path):
    def steps(pv):
        return pv.output(pv.QuadROMShowholes(x=1.35, RefinementLevel=1))

    export(tmp_path / "out", folder / "holes.qrom")
    environment = plain_environment(tmp_path / "out" / "debian12")
    with session(tmp_path / "out" / "QuadROM.py", environment=environment) as running:
        assert_shows(running(steps), 1.35)
