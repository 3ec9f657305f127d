"""The example script, the manual's page, and the path from solver runs to ParaView."""

import re
import shutil
import subprocess

import numpy as np
import pyvista
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.filters import models
from tests.paraview_plugin.session import PATIENCE, assert_predicts, plain_environment, program
from tests.support import ROOT


def test_the_example_writes_a_field_and_profiles(files, tmp_path):
    words = [program("pvpython"), ROOT / "examples/pvpython_pipeline.py", files.flow, "out"]
    variables = {**plain_environment(), "HOME": str(tmp_path)}
    subprocess.run(words, cwd=tmp_path, env=variables, check=True, timeout=PATIENCE)
    model, field = models.flow_model(), pyvista.read(tmp_path / "out/field.vtu")
    assert_allclose(field["U"], model.on(field).predict(35), atol=1e-9)
    for step, mu in enumerate(np.linspace(10, 60, 5)):
        table = np.loadtxt(tmp_path / f"out/profile_{step}.csv", delimiter=",", skiprows=1)
        assert_allclose(table[:, -6:-3], model.on(table[:, -3:]).predict(mu), atol=1e-8)


def test_the_manuals_examples_run(paraview, files, quadrom, tmp_path, monkeypatch):
    def steps(pv, folder, code):
        import os

        start, variables = os.getcwd(), {}  # noqa: PTH109
        os.chdir(folder)
        try:
            exec(code, variables)
            return pv.output(variables["rom"])
        finally:
            os.chdir(start)

    page = (ROOT / "docs/paraview.md").read_text(encoding="utf-8")
    shutil.copy(files.flow, tmp_path / "model.qrom")
    shutil.copy(files.fine, tmp_path / "fine.vtu")
    monkeypatch.chdir(tmp_path)
    # The lines that open a window are test_window's.
    (line,) = re.findall(r"^quadrom (paraview [^#\n]*--export[^#\n]*)", page, re.M)
    assert quadrom(*line.split()).code == 0
    (code,) = re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)
    # Other tests share this ParaView, so it keeps the plugin that it has. See test_export.
    loaded = re.search(r'^LoadPlugin\("(.*?)".*\n', code, re.M)
    assert (tmp_path / loaded[1]).is_file()
    assert_predicts(paraview(steps, tmp_path, code.replace(loaded[0], "")), models.flow_model(), 40)
    assert "U_error_estimate" in pyvista.read(tmp_path / "result.vtu").point_data


def test_paraview_opens_a_refined_prediction_of_fenics_runs(paraview, quadrom, data, tmp_path):
    def steps(pv, path):
        return pv.output(pv.OpenDataFile(path))

    runs, model, output = data / "backstep/fenics/runs.csv", tmp_path / "m.qrom", tmp_path / "u.vtu"
    training = ["--field", "velocity", "--steps", 20, "--no-validate", "--jobs", 1]
    assert quadrom("train", runs, *training, "-o", model).code == 0
    assert (
        quadrom("predict", model, "--set", "inlet_speed=40", "--refine", 2, "-o", output).code == 0
    )
    result, model = paraview(steps, output), qv.load(model)
    assert len(result["centres"]) == 16 * model.mesh.n_cells
    expected = model.on(np.array(result["points"])).predict(40)
    assert np.isfinite(expected).all()
    assert_allclose(np.array(result["point"]["velocity"])[:, :2], expected[:, :2], atol=1e-4)
