"""`quadrom export`: studies and cases as series."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
import pyvista

import quadrom_vtk as qv
from tests.mishaps import ODD_NAMES, contents, killed
from tests.support import require
from tests.sweep import exact, square, sweep_study, write_run, write_sweep

_IN_PARAVIEW = """
import json, sys
from paraview import servermanager, simple
reader, steps = simple.OpenDataFile(sys.argv[1]), []
for time in reader.TimestepValues:
    reader.UpdatePipeline(time)
    arrays = servermanager.Fetch(reader).GetPointData()
    each = map(arrays.GetArray, range(arrays.GetNumberOfArrays()))
    steps.append({array.GetName(): array.GetValue(0) for array in each})
print(json.dumps(steps))
"""


def steps(path):
    reader = pyvista.get_reader(path)
    for time in reader.time_values:
        reader.set_active_time_value(time)
        yield time, reader.read()[0]


def test_a_sweep_has_a_step_for_each_run(tmp_path, quadrom):
    assert quadrom("export", write_sweep(tmp_path, 3), "-o", tmp_path / "all.pvd").code == 0
    found = dict(steps(tmp_path / "all.pvd"))
    assert list(found) == [0, 1, 2]
    for mu, grid in enumerate(found.values(), 1):
        assert grid.field_data["mu"] == [mu] and grid.field_data["case"] == [f"run_{mu}.xdmf"]
        np.testing.assert_equal(dict(grid.point_data), exact(grid.points, mu))


@pytest.mark.parametrize("source", ["run.xdmf", "study.h5"])
def test_a_transient_run_keeps_its_times(tmp_path, quadrom, source):
    run = write_run(tmp_path / "run.xdmf", 1, times=[0.0, 0.25, 2.0])
    qv.read_study(run, time="all", output=tmp_path / "study.h5")
    assert quadrom("export", tmp_path / source, "--field", "T", "-o", tmp_path / "a.pvd").code == 0
    found = [
        (time, grid["T"][0], list(grid.point_data)) for time, grid in steps(tmp_path / "a.pvd")
    ]
    assert found == [(time, time, ["T"]) for time in (0, 0.25, 2)]


def test_one_file_takes_one_step(tmp_path, quadrom):
    run, output = write_run(tmp_path / "run.xdmf", 1, times=[0.0, 2.0]), tmp_path / "last.vtu"
    assert quadrom("export", run, "-o", output).code == 0
    assert pyvista.read(output)["T"][0] == 2
    assert "2 steps need a series" in quadrom("export", run, "--time", "all", "-o", output).err


@pytest.mark.parametrize(("times", "name"), [([0.0], "a.vtu"), ([0.0, 1.0], "a.pvd")])
def test_a_case_is_resampled_to_a_mesh(tmp_path, quadrom, times, name):
    run = write_run(tmp_path / "run.xdmf", 2, times=times)
    mesh = write_run(tmp_path / "mesh.xdmf", 0, square(7))
    done = quadrom("export", run, "--resample", mesh, "-o", tmp_path / name)
    assert done.out.startswith(f"{tmp_path / name}: {len(times)} step"), done.err
    last = pyvista.read(max(tmp_path.rglob("*.vtu")))
    np.testing.assert_allclose(last["T"], exact(square(7).points, 2, times[-1])["T"], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "moment"),
    [("a.pvd", "0.50 writing steps"), ("a.pvd", "rename to {}"), ("a.vtu", "rename to {}")],
)
def test_a_kill_keeps_the_earlier_output_and_the_next_try_tidies_up(
    tmp_path, quadrom, name, moment
):
    study, output = tmp_path / "study.h5", tmp_path / "out" / name
    output.parent.mkdir()
    sweep_study(4 if name == "a.pvd" else 1).save(study)
    quadrom("export", study, "--field", "T", "-o", output)
    before = contents(output.parent)
    killed(moment.format(output), "export", study, "-o", output)
    assert contents(output.parent).items() > before.items()
    assert quadrom("export", study, "-o", output).code == 0
    assert len(contents(output.parent)) == len(before)


def test_paraview_opens_a_series_with_odd_names(tmp_path, quadrom):
    require(pvpython := shutil.which("pvpython"), "no ParaView")
    fields = {
        name: np.arange(2.0).repeat(4).reshape(2, 4) + at for at, name in enumerate(ODD_NAMES)
    }
    qv.Study.from_arrays(square(1), {"<mu>": [1, 2]}, fields).save(tmp_path / "study.h5")
    assert quadrom("export", tmp_path / "study.h5", "-o", tmp_path / "a & b.pvd").code == 0
    (tmp_path / "open.py").write_text(_IN_PARAVIEW)
    done = subprocess.run(
        [pvpython, tmp_path / "open.py", tmp_path / "a & b.pvd"],
        env=os.environ | {"PATH": os.path.dirname(pvpython), "PYTHONPATH": ""},  # noqa: PTH120
        capture_output=True,
        check=True,
    )
    wanted = [{name: values[row, 0] for name, values in fields.items()} for row in (0, 1)]
    assert json.loads(done.stdout.splitlines()[-1]) == wanted
