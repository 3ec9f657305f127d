"""An exported plugin in real pvpython, moved away from where it was written."""

import html
import shutil

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.launch.plugin import export
from tests.filters import models
from tests.paraview_plugin.session import assert_predicts, plain_environment, session

# Markup, code, a format string, a Python keyword, and names that the panel uses itself.
NAMES = ["inlet speed", '"/><x a="', "{0} %s \\n", "lambda", "Input", "κ", "1st", "a'b", "ab"]


@pytest.fixture(scope="module")
def odd_model():
    mesh, rows = models.plate(4), np.random.default_rng(1).uniform(1, 2, (40, len(NAMES)))
    p = np.array([models.bump(mesh.points, row[0], row @ np.arange(9) / 50) for row in rows])
    study = qv.Study.from_arrays(mesh, dict(zip(NAMES, rows.T, strict=True)), {models.ODD_FIELD: p})
    return qv.train(study, method="pod", validate=False)


@pytest.fixture(scope="module")
def exported(files, odd_model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    odd_model.save(folder / "it's <odd> & 奇.qrom")
    for model in (files.flow, files.transient, folder / "it's <odd> & 奇.qrom"):
        export(folder / "first", model)
    moved = shutil.move(folder / "first", folder / "a colleague's")
    with session(
        moved / "QuadROM.py", environment=plain_environment(moved / "debian12")
    ) as running:
        running.folder = moved
        yield running


def test_it_needs_nothing_outside_its_folder(exported, files):
    def steps(pv, mesh):
        import sys

        rom = pv.QuadROMEvaluateflow(Input=pv.OpenDataFile(mesh), mu=22, AddErrorEstimate=1)
        results = pv.output(rom), pv.output(pv.QuadROMShowflow(mu=48, RefinementLevel=1))
        return results, [m.__file__ for n, m in sys.modules.items() if n.startswith("quadrom")]

    (on_input, on_own), modules = exported(steps, files.fine)
    assert_predicts(on_input, models.flow_model(), 22)
    assert_predicts(on_own, models.flow_model(), 48)
    assert len(modules) > 20
    assert all(path.startswith(str(exported.folder)) for path in modules)


def test_odd_names_label_the_sliders_and_survive_a_python_state(exported, odd_model, tmp_path):
    def steps(pv, values, path):
        import runpy
        from pathlib import Path

        from paraview import smstate

        (name,) = (name for name in dir(pv) if name.startswith("QuadROMShowit_s"))
        rom, labels = getattr(pv, name)(registrationName="odd"), []
        for number, value in enumerate(values, 1):
            slider = rom.SMProxy.GetProperty(f"Parameter{number}")
            slider.SetElement(0, value)
            labels.append(slider.GetXMLLabel())
        rom.UpdateVTKObjects()
        panel = pv.panel(rom)
        Path(path).write_text(smstate.get_state(), encoding="utf-8")
        pv.Delete(rom)
        runpy.run_path(path)
        return labels, panel, pv.output(pv.FindSource("odd"))

    values = np.linspace(1.2, 1.8, len(NAMES)).tolist()
    labels, panel, result = exported(steps, values, tmp_path / "state.py")
    assert [panel[f"Name{number}"] for number in range(1, 10)] == NAMES
    assert labels[0] == "inlet speed"
    for label, name in zip(labels, NAMES, strict=True):
        assert html.unescape(label).startswith(name)
    assert_predicts(result, odd_model, values)


def test_an_exported_time_parameter_follows_the_time(exported):
    def steps(pv):
        return pv.output(pv.QuadROMShowtransient(), 0.75)

    assert_predicts(exported(steps), models.transient_model(), [1.5, 0.75])


def test_it_finds_the_command_that_exported_it(exported, files):
    def steps(pv, path):
        return pv.output(pv.OpenDataFile(path), 4)["field"]["mu"]

    assert exported(steps, files.study) == [20]
