"""Runs into one study: parameters, times and meshes."""

import gc
import re
import shutil
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.conversion import read_study
from tests.readers.openfoam.foam import own_case
from tests.support import ROOT
from tests.sweep import assert_exact, exact, renumbered, square, triangles, write_run, write_sweep

pytestmark = pytest.mark.filterwarnings("error::quadrom_vtk.errors.QuadROMWarning")


def refusal(source, *fields, **options):
    with pytest.raises(qv.QuadROMError) as error:
        qv.read_study(source, *fields, jobs=1, **options)
    return str(error.value)


def test_a_table_gives_every_field_or_the_named_ones(tmp_path):
    table = write_sweep(tmp_path, 3)
    study = qv.read_study(table)
    assert study.field_names == ("T", "U")
    assert study.names == ("run_1.xdmf", "run_2.xdmf", "run_3.xdmf")
    assert_exact(study, [1, 2, 3])
    assert qv.read_study(table, "U").field_names == ("U",)
    assert "No field is named" in refusal(table, [])


def test_fenics_runs_are_the_papers_snapshots(data):
    study, paper = (
        qv.read_study(data / "backstep/fenics/runs.csv"),
        np.load(data / "backstep/paper.npz"),
    )
    (mu,) = study.parameters.values()
    rows = [int(re.findall(r"\d+", name)[0]) for name in study.names]
    assert len(rows) == 20 and mu.tolist() == paper["mu"][rows].tolist()
    np.testing.assert_allclose(study.geometry.points[:, :2], paper["points"], atol=1e-12)
    found = study.snapshots("velocity")[:, :, :2]
    np.testing.assert_allclose(found, paper["velocity"][rows], atol=1e-6)


def test_a_missing_file_an_unknown_field_and_a_nan_are_listed_at_once(tmp_path):
    table = write_sweep(tmp_path, 6)
    (tmp_path / "run_1.xdmf").unlink()
    write_run(tmp_path / "run_3.xdmf", 3, fields=lambda *at: {"t": exact(*at)["T"]})
    write_run(tmp_path / "run_4.xdmf", np.nan)
    write_run(tmp_path / "run_5.xdmf", 5, fields=lambda *at: {"T": exact(*at)["U"]})
    head, *lines, remedy = refusal(table, "T").splitlines()
    assert "4 of 6 runs" in head and "--skip-bad" in remedy
    assert lines[0].startswith("  run_1.xdmf: no such file")
    assert lines[1] == "  run_3.xdmf: no field 'T' at time 0. It has: t. Did you mean 't'?"
    assert lines[2].startswith("  run_4.xdmf: field 'T' is NaN at 25 of 25 vertices")
    assert lines[3].startswith("  run_5.xdmf: field 'T' has 3 components, but 1 in run_2.xdmf")


def test_a_field_that_no_run_has_is_one_line(tmp_path):
    message = refusal(write_sweep(tmp_path, 40), "u", skip_bad=True)
    assert "run_1.xdmf" in message and "Did you mean 'U'?" in message
    assert len(message.splitlines()[1]) < 100 and "--skip-bad" not in message


def test_a_missing_source_is_named(tmp_path):
    assert f"{tmp_path / 'runs.csv'}: no such file" in refusal(tmp_path / "runs.csv")


@pytest.mark.parametrize("richer", [1, 2, 3])
def test_a_field_that_one_run_has_in_addition_is_left_out(tmp_path, richer):
    table = write_sweep(tmp_path, 3)
    more = lambda *at: exact(*at) | {"vorticity": at[0][:, 0]}  # noqa: E731
    write_run(tmp_path / f"run_{richer}.xdmf", richer, fields=more)
    with pytest.warns(qv.QuadROMWarning, match="vorticity left out"):
        study = qv.read_study(table)
    assert study.field_names == ("T", "U")
    assert_exact(study, [1, 2, 3])


def test_a_run_that_lacks_a_usual_field_is_bad(tmp_path):
    table = write_sweep(tmp_path, 4)
    write_run(tmp_path / "run_2.xdmf", 2, fields=lambda *at: {"T": exact(*at)["T"]})
    assert "run_2.xdmf: no field 'U'" in refusal(table)


def test_a_renumbered_run_gives_the_same_snapshot(tmp_path):
    table = write_sweep(tmp_path, 3)
    write_run(tmp_path / "run_2.xdmf", 2, renumbered(square())[0])
    assert_exact(qv.read_study(table), [1, 2, 3])


@pytest.mark.parametrize("odd", [1, 3])
def test_a_run_on_another_mesh_is_refused_with_both_sizes(tmp_path, odd):
    table = write_sweep(tmp_path, 4)
    write_run(tmp_path / f"run_{odd}.xdmf", odd, square(7))
    message = refusal(table)
    assert "1 of 4 runs" in message and f"run_{odd}.xdmf: is on another mesh" in message
    assert "64 vertices" in message and "25 vertices" in message and "--resample" in message


def test_resampling_carries_runs_to_the_first_mesh_or_a_given_one(tmp_path):
    table = write_sweep(tmp_path, 3)
    write_run(tmp_path / "run_2.xdmf", 2, square(7))
    study = qv.read_study(table, resample=True)
    assert len(study.geometry.points) == 25
    assert_exact(study, [1, 2, 3], 1e-6)  # the fields are quadratic
    study = qv.read_study(table, resample=write_run(tmp_path / "mesh.xdmf", 0, square(9)))
    assert len(study.geometry.points) == 100
    assert_exact(study, [1, 2, 3], 1e-6)


def test_resampling_refuses_another_domain(tmp_path):
    table, mesh = write_sweep(tmp_path, 2), square(5)
    write_run(tmp_path / "run_2.xdmf", 2, triangles(mesh.points / 2, mesh.connectivity))
    assert "run_2.xdmf: covers another domain" in refusal(table, resample=True)


def test_moved_vertices_are_named_as_such(tmp_path):
    table, mesh = write_sweep(tmp_path, 2), square()
    mesh.points[12, 0] += 0.05
    write_run(tmp_path / "run_2.xdmf", 2, mesh)
    assert "connectivity as run_1.xdmf, but its vertices have moved, by up to 0.05" in refusal(
        table
    )
    with pytest.warns(qv.QuadROMWarning, match="have moved"):
        assert_exact(qv.read_study(table, resample=True), [1, 2], 1e-6)


def test_the_time_is_the_last_a_value_a_range_or_all(tmp_path):
    times = [0.0, 0.5, 1.0000000000000004, 1.5]
    table = write_sweep(tmp_path, 2, times=times)
    for time, wanted in (("last", 1.5), (1.0, times[2]), ("0.5", 0.5)):
        study = qv.read_study(table, time=time)
        assert list(study.parameters) == ["mu"] and study.time_parameter is None
        assert study.snapshots("T")[:, 0].tolist() == [wanted] * 2
    for time, wanted in (("all", times), ("0.5:1", times[1:3]), ((1, 9), times[2:])):
        study = qv.read_study(table, time=time)
        assert study.time_parameter == "time" and study.parameters["time"].tolist() == wanted * 2
        assert study.runs.tolist() == [0] * len(wanted) + [1] * len(wanted)
        assert_exact(study, study.runs + 1)
    assert "no time 0.7" in refusal(table, time=0.7)
    assert "'latest' is not a time" in refusal(table, time="latest")


def test_one_transient_run_is_a_study(tmp_path):
    run = write_run(tmp_path / "run.xdmf", 1, times=[0.0, 1.0, 3.0])
    study = qv.read_study(run, time="all")
    assert {name: list(at) for name, at in study.parameters.items()} == {"time": [0, 1, 3]}
    assert study.snapshots("T")[:, 0].tolist() == [0, 1, 3]
    assert "--time all" in refusal(run)


@pytest.mark.parametrize("time", ["last", "all"])
def test_a_run_that_ended_early_is_named(tmp_path, time):
    table = write_sweep(tmp_path, 3, times=[0.0, 1.0, 2.0])
    write_run(tmp_path / "run_2.xdmf", 2, times=[0.0, 1.0])
    with pytest.warns(qv.QuadROMWarning, match=r"run_2.xdmf(: stopped at time 1| \(at 1\))"):
        qv.read_study(table, time=time)


def test_a_column_cannot_share_the_name_of_time(tmp_path):
    table = write_sweep(tmp_path, 2, times=[0.0, 1.0])
    table.write_text(table.read_text().replace("mu", "time"))
    assert "two parameters would be named 'time'" in refusal(table, time="all")


def test_parameters_come_from_folder_names(tmp_path):
    for name, mu in {"100": 100, "2.5": 2.5, "1e-3": 1e-3, "0p5": 0.5, "-4": -4}.items():
        write_run(tmp_path / "[runs]" / f"mu_{name}_h7" / "out.xdmf", mu)
    study = qv.read_study(tmp_path / "[runs]" / "mu_{mu}_h{h}")
    assert_exact(study, [-4, 1e-3, 0.5, 2.5, 100])
    assert study.parameters["h"].tolist() == [7] * 5
    (tmp_path / "[runs]" / "mu_old_h7").mkdir()
    with pytest.warns(qv.QuadROMWarning, match="left out.*mu_old_h7"):
        assert len(qv.read_study(tmp_path / "[runs]" / "mu_{mu}_h*" / ".")) == 5
    assert "nothing matches" in refusal(tmp_path / "Re_{Re}")


def test_parameters_come_from_each_openfoam_case(unpacked, tmp_path):
    first = min(unpacked("openfoam/cavity.tar.xz").rglob("constant")).parent
    for name, nu in (("a", "0.02"), ("b", "[0 2 -1 0 0 0 0] 3e-5")):
        case = shutil.copytree(first, tmp_path / name)
        (case / "constant/transportProperties").write_text(f"nu {nu};\n")
    study = qv.read_study(tmp_path / "*", "p", entries="constant/transportProperties:nu")
    assert study.parameters["nu"].tolist() == [0.02, 3e-5]
    assert "'rho'" in refusal(tmp_path / "*", entries="constant/transportProperties:rho")
    assert "[NAME=]FILE:KEY" in refusal(tmp_path / "*", entries="nu")


def test_a_study_file_refuses_choices_that_are_already_made(tmp_path):
    qv.read_study(write_sweep(tmp_path, 2), output=tmp_path / "study.h5")
    assert_exact(qv.read_study(tmp_path / "study.h5", "T"), [1, 2])
    assert "choice of time is already made" in refusal(tmp_path / "study.h5", time=0.5)
    assert "Did you mean 'U'?" in refusal(tmp_path / "study.h5", "u")


def test_a_large_study_stays_in_a_file_that_goes_with_it(tmp_path, monkeypatch):
    monkeypatch.setattr(read_study, "_IN_MEMORY", 0)
    study = qv.read_study(write_sweep(tmp_path, 3))[1:]
    gc.collect()
    assert_exact(study, [2, 3])
    folder = study.path.parent
    del study
    gc.collect()
    assert not folder.exists()


def test_a_script_needs_no_main_guard(tmp_path):
    write_sweep(tmp_path, 100)
    (tmp_path / "script.py").write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "started = []\n"
        "sys.addaudithook(lambda event, _: event == 'subprocess.Popen' and started.append(1))\n"
        "import quadrom_vtk as qv, quadrom_vtk.parallel.local as local\n"
        "local._HEAD_START = 0\n"
        "print('once', len(qv.read_study('runs.csv', jobs=2)), bool(started))\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"once 100 True\n", b"")


def test_two_processes_read_the_cavity_cases_in_order(unpacked):
    (table,) = unpacked("openfoam/cavity.tar.xz").rglob("runs.csv")
    with mock.patch("quadrom_vtk.parallel.local._HEAD_START", 0):
        study = qv.read_study(table, "U", jobs=2)
    lid = study.snapshots("U")[:, :, 0].max(axis=1)
    assert len(study) == 150
    np.testing.assert_allclose(lid, study.parameters["lid_speed"], rtol=1e-5)


def test_a_pattern_may_have_a_home_folder_and_a_format(tmp_path, monkeypatch):
    write_sweep(tmp_path, 2)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    study = qv.read_study("~/run_{mu:g}.xdmf", jobs=1)
    assert list(study.parameters) == ["mu"]
    assert_exact(study, [1, 2])


@pytest.mark.parametrize(
    ("name", "pattern", "outcome"),
    [
        ("Re1,000", "Re{x}", "decimals or thousands"),
        ("Re0,125", "Re{x}", 0.125),
        ("Re-100", "*{x}", "a minus or a hyphen"),
        ("Re-100", "*-{x}", 100),
        ("angle-5", "angle{x}", -5),
        ("nu1e-05", "*{x}", 1e-5),
    ],
)
def test_a_number_in_a_name_is_certain_or_refused(tmp_path, name, pattern, outcome):
    write_run(tmp_path / f"{name}.xdmf", 1)
    source = tmp_path / f"{pattern}.xdmf"
    if isinstance(outcome, str):
        assert outcome in refusal(source)
    else:
        assert qv.read_study(source, jobs=1).parameters["x"].tolist() == [outcome]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": ["run_1.xdmf", "run_2.xdmf"]}, "Give the path of a run table"),
        ({"resample": np.zeros((4, 3))}, "Give the path of a mesh file"),
        ({"entries": None}, "entries is None"),
        ({"time": "latestTime"}, "'latestTime' is not a time"),
    ],
)
def test_a_wrong_argument_is_not_blamed_on_the_runs(tmp_path, options, message):
    assert refusal(**{"source": write_sweep(tmp_path, 2)} | options).startswith(message)


@pytest.mark.parametrize("name", ["sweep.pvd", "model.qrom", "Study.VTU"])
def test_a_study_does_not_take_the_name_of_another_kind_of_file(tmp_path, name):
    table, output = write_sweep(tmp_path, 2), tmp_path / name
    output.write_text("earlier")
    assert "End the name in .h5" in refusal(table, output=output)
    with pytest.raises(qv.QuadROMError, match="End the name in"):
        qv.read_study(table, jobs=1).save(output)
    assert output.read_text() == "earlier"


def test_one_mistake_is_told_once_though_the_runs_end_at_different_times(tmp_path):
    case = own_case("channel", folder=tmp_path)
    for number in range(1, 5):
        run = shutil.copytree(case, tmp_path / f"run_{number}")
        (run / "0.4").rename(run / f"{number}0")
    pattern = tmp_path / "run_{n}"
    for text in (refusal(pattern, "u"), refusal(pattern, "phi"), refusal(pattern, entries="a:b")):
        _, first, rest = text.splitlines()
        assert first.count("run_1") == 1 and "All the others" in rest
    assert "a pattern such as" in refusal(tmp_path)
    assert f"Give the case, {case}," in refusal(case / "system")


def test_an_unnamed_function_goes_by_its_file_though_its_number_changes(tmp_path):
    def unnamed(field):
        return lambda x, mu, time: {f"f_{10 * mu + time:.0f}-0": exact(x, mu, time)[field]}

    for mu in (1, 2):
        for field in "TU":
            write_run(tmp_path / f"{mu}/{field}.xdmf", mu, times=(0.0, 1.0), fields=unnamed(field))
    folders, files = tmp_path / "{mu}", tmp_path / "{mu}/T.xdmf"
    study = qv.read_study(folders, ["T", "U"], time="all", jobs=1)
    assert study.field_names == ("T", "U")
    assert_exact(study, [1, 1, 2, 2])
    alone = qv.read_study(files, "f", time="all", jobs=1)
    np.testing.assert_array_equal(alone.snapshots("f"), study.snapshots("T"))
    assert "Ask for 'T' or 'U' with --field" in refusal(folders, "f")
    assert "Ask for 'T' or 'f' with --field" in refusal(files)
    assert "by its file" in refusal(files, time="all")


def test_paths_from_the_wrong_folder_are_recognised(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = write_sweep(tmp_path / "runs", 2)
    table.write_text(table.read_text().replace("run_", "runs/run_"))
    assert "paths start at the table's own folder" in refusal(table)


def test_the_earliest_end_is_named_first_among_many(tmp_path):
    for mu in range(1, 14):
        write_run(tmp_path / f"run_{mu}.xdmf", mu, times=[20.0 - mu])
    with pytest.warns(qv.QuadROMWarning, match=r"time 19: run_13.xdmf \(at 7\).* and 2 more"):
        qv.read_study(write_sweep(tmp_path, 13), jobs=1)


def test_a_good_runs_warning_is_not_lost_to_a_bad_run(tmp_path):
    table = write_sweep(tmp_path, 3)
    write_run(tmp_path / "run_2.xdmf", 2, times=[0.0, 0.0])
    (tmp_path / "run_3.xdmf").unlink()
    with pytest.warns(qv.QuadROMWarning, match="written 2 times"):
        assert "1 of 3 runs" in refusal(table, output=tmp_path / "study.h5")


def test_the_last_time_of_a_study_file_is_refused_and_not_ignored(tmp_path, quadrom):
    table, study = write_sweep(tmp_path, 2, times=[0.0, 1.0]), tmp_path / "study.h5"
    qv.read_study(table, time="all", output=study, jobs=1)
    assert "Study of 4 snapshots" in quadrom("info", study).out
    for words in (["info"], ["convert", "-o", tmp_path / "last.h5"]):
        assert "already made" in quadrom(*words, study, "--time", "last").err
