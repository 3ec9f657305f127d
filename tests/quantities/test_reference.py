"""Results, forces and sensors on real solver output."""

import numpy as np
import pytest

import quadrom_vtk as qv
from examples.cavity_sensors import trial
from quadrom_vtk.rom.parameters import scaled
from quadrom_vtk.tables.history import read_history
from quadrom_vtk.tables.read import read_parameters
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.results import train_results
from quadrom_vtk.training.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore:.*outside the trained range")
FORCES = "postProcessing/forces/*/force.dat"


def relative(values, truth):
    return np.linalg.norm(values - truth, axis=1) / np.linalg.norm(truth, axis=1)


def test_the_bodys_drag(unpacked):
    folder, names = unpacked("sweeps/body.tar.xz"), ["length", "width", "pitch"]
    rows = read_parameters(folder / "runs.csv", names)
    files = sorted(folder.glob(f"run_*/{FORCES}"))
    drag = np.array([float(read_history(path)["total_x"][0]) for path in files])
    study = qv.Study.from_arrays(
        qv.read_case(folder / "run_00", fields=[]).extract_cells(0),
        dict(zip(names, rows[:20].T, strict=True)),
        {"p": np.ones((20, 8))}, results={"drag": drag[:20]},
    )  # fmt: skip
    [model] = train_results(study, Design.of(study), Settings())
    inputs = scaled(model.parameters, rows[20:])
    errors = np.abs(model(inputs)[:, 0] - drag[20:])
    assert (errors / drag[20:]).mean() <= 4e-3
    assert (errors <= model.bound(inputs)).mean() >= 0.8


def test_the_force_on_a_runs_own_faces_is_openfoams(unpacked, tmp_path):
    folder = unpacked("sweeps/body.tar.xz")
    (tmp_path / "runs.csv").write_text(f"case,a\n{folder}/run_00,1\n{folder}/run_01,2\n")
    results = {
        a + k: f"postProcessing/forces/*/{k}.dat:pressure_{a}"
        for k in ("force", "moment")
        for a in "xyz"
    }
    study = qv.read_study(tmp_path / "runs.csv", "p", morph=True, results=results)
    model = qv.train(study, method="pod", rank=1, validate=False)
    for kind in ("force", "moment"):
        truth = np.column_stack([study.results[axis + kind] for axis in "xyz"])
        assert relative(model.quantity(kind, patch="body").in_runs(study), truth).max() < 1e-4


def test_the_obstacles_pressure_force(unpacked):
    table = unpacked("sweeps/obstacle.tar.xz") / "runs.csv"
    results = ["forces.csv:pressure_x", "forces.csv:pressure_y"]
    study = qv.read_study(table, "pressure", morph=True, results=results)
    force = qv.train(study[:60], method="auto").quantity("force", patch="boundary_2")
    truth = np.column_stack([*study[60:].results.values()])
    assert relative(force(study[60:].parameters)[:, :2], truth).mean() <= 0.02


def test_three_sensors_give_the_cavitys_lid_speed(unpacked):
    study = qv.read_study(unpacked("openfoam/cavity.tar.xz") / "runs.csv", "U")
    model, test = qv.train(study[:100], method="auto"), study[100:]
    errors, held = trial(model, test, model.place_sensors("U", 3), lambda _, sizes: 0.01 * sizes, 1)
    assert np.mean(errors) < 0.01
    assert 0.8 <= np.mean(held) <= 0.98
