"""Runs that can be read but are no solutions, and tables and names that could mislead."""

import re
import shutil
import warnings

import numpy as np
import pytest

import quadrom_vtk as qv
from tests.studies import bumps, changed, square


@pytest.fixture
def copy(current, tmp_path):
    return lambda name: shutil.copytree(current / "openfoam" / name, tmp_path / name)


def told(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        return function(*arguments, **options), "\n".join(str(one.message) for one in notices)


def read(source, field="U", **options):
    return told(qv.read_study, source, field, jobs=1, **options)


def remove(case, *patterns):
    for path in (path for pattern in patterns for path in list(case.glob(pattern))):
        shutil.rmtree(path) if path.is_dir() else path.unlink()


@pytest.mark.parametrize(
    ("removed", "cause"),
    [
        ((), "crashed at time"),
        (("log.*", "0.*"), "never left its initial"),
        (("log.*",), "stopped at"),
    ],
)
def test_a_crashed_run_is_named_and_can_be_skipped(copy, removed, cause):
    sweep = copy("transient")
    remove(sweep / "900", *removed)
    kept, text = read(sweep / "{speed}")
    assert len(kept) == 4 and re.search(rf"900: {cause}(?s:.*)--skip-bad", text)
    sound, _ = read(sweep / "{speed}", skip_bad=True)
    assert sound.parameters["speed"].tolist() == [1, 2, 3] and cause in str(sound.skipped)


def test_only_the_unconverged_steady_run_is_named_and_it_stays(copy):
    sweep = copy("steady")
    for _ in range(2):
        study, text = read(sweep / "{n}", skip_bad=True)
        assert (
            len(study) == 4 and re.findall(r"steady/(\d)", text) == ["4"] and "unconverged" in text
        )
        remove(sweep, "*/log.*")
    remove(sweep, "4")
    assert len({path.name for path in sweep.glob("*/[1-9]*")}) > 1 and not read(sweep / "{n}")[1]


def write_runs(folder, sizes):
    for name, size in sizes.items():
        mesh = square(3)
        mesh["U"] = size * (1 + mesh.points[:, 0])
        mesh.save(folder / f"{name}.vtu")


def test_a_run_that_blew_up_is_named_even_if_it_was_read_before(tmp_path):
    write_runs(tmp_path, {1: 1, 2: 3e7, 3: 2, 4: 5})
    for skip, count in ((False, 4), (True, 3)):
        study, text = read(tmp_path / "{a}.vtu", skip_bad=skip, output=tmp_path / "s.h5")
        assert len(study) == count and "2.vtu: has blown up" in text


def test_a_sweep_over_decades_has_not_blown_up(tmp_path):
    write_runs(tmp_path, {1: 1, 2: 4, 3: 9, 1000: 1e6})
    assert not read(tmp_path / "{a}.vtu")[1]


def test_training_names_the_run_that_the_others_predict_worst():
    study = bumps(24)
    wrong = study.snapshots("u").copy()
    wrong[7] *= 1.2
    assert not told(qv.train, study, "u", method="pod")[1]
    text = told(qv.train, changed(study, u=wrong), "u", method="pod")[1]
    assert re.findall(r"(run \d+): the other runs predict", text) == ["run 7"]


def test_the_times_are_those_of_the_fields(current):
    case = current / "openfoam/monitored"
    assert read(case, time="all")[0].parameters["time"].tolist() == [0, 0.02, 0.04]
    assert read(case, "vorticity", time="all")[0].parameters["time"][-1] == 0.05
    assert "U" in qv.read_case(case).point_data


def test_a_time_column_chooses_the_time_or_is_doubted(copy):
    sweep = copy("transient")
    table = sweep / "runs.csv"
    table.write_text("case,speed,time\n1,1,0.2\n2,2,0.3\n")
    study, text = read(table)
    assert np.array_equal(study.snapshots("U")[0], qv.read_case(sweep / "1", time=0.2)["U"])
    assert "its row has the time 0.3, but its snapshot is of time 0.4" in text
    table.write_text("case,speed,t\n1,1,0.2\n1,1,0.4\n2,2,0.2\n")
    study, text = read(table)
    assert (study.time_parameter, study.runs.tolist(), text) == ("t", [0, 0, 1], "")


@pytest.mark.parametrize("text", ["case,u\n1/0.2,5\n1/0.4,6\n", "case,time,u\n1,0.2,5\n1,0.4,6\n"])
def test_snapshots_as_the_folders_of_one_case(copy, text):
    sweep = copy("transient")
    (sweep / "runs.csv").write_text(text)
    study, notices = read(sweep / "runs.csv")
    assert list(study.parameters) == ["u"] and not notices
    expected = [qv.read_case(sweep / "1", time=time)["U"] for time in (0.2, 0.4)]
    assert np.array_equal(study.snapshots("U"), expected)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.dat", "%eval_id interface u response_fn_1\n2 NO_ID 0.7 9\n1 NO_ID 0.2 8\n"),
        ("a.csv", "sample_id,folder,u\n1,work.2,0.7\n2,work.1,0.2\n"),
        ("a.csv", "Run Name;u;Trial\nwork.2;0,7;1\nwork.1;0,2;2\n"),
        ("a.csv", "case,case_dir,u\n1,work.2,0.7\n2,work.1,0.2\n"),
    ],
)
def test_the_headers_of_other_tools(tmp_path, name, text):
    for number in (1, 2):
        (tmp_path / f"work.{number}").mkdir()
        write_runs(tmp_path / f"work.{number}", {"flow": number})
    (tmp_path / name).write_text(text)
    study, _ = read(tmp_path / name)
    assert {key: own.tolist() for key, own in study.parameters.items()} == {"u": [0.7, 0.2]}
    assert study.snapshots("U")[:, 0].tolist() == [2, 1]


@pytest.mark.parametrize(
    ("pattern", "names", "hidden"),
    [
        ("Re_{Re}*", ["Re_500", "Re_2k"], "k"),
        ("aoa_*{aoa}", ["aoa_3", "aoa_m5"], "m"),
        ("d{d}*", ["d5mm", "d1cm"], "[mc]m"),
        ("nu_{nu}*", ["nu_1", "nu_0_5"], "_"),
        ("d{d}*", ["d5mm", "d1mm_again"], None),
        ("*{n}", ["beam5", "beam6"], None),
    ],
)
def test_a_star_hides_no_part_of_a_number(tmp_path, pattern, names, hidden):
    write_runs(tmp_path, dict.fromkeys(names, 1))
    if hidden is None:
        assert len(read(tmp_path / f"{pattern}.vtu")[0]) == 2
        return
    with pytest.raises(qv.QuadROMError, match=f"passes over '{hidden}'"):
        read(tmp_path / f"{pattern}.vtu")


def test_info_shows_what_it_can_of_a_damaged_case(copy, quadrom):
    case = copy("transient") / "1"
    (case / "0.4/p").write_bytes((case / "0.4/p").read_bytes()[:1000])
    shown = quadrom("info", case)
    assert "U: 3 components" in shown.out and "p is not read" in shown.err and shown.code


def test_an_older_rules_study_is_read_again(copy, monkeypatch, tmp_path):
    runs, output = copy("steady") / "{n}", tmp_path / "s.h5"
    with monkeypatch.context() as old:
        old.setattr("quadrom_vtk.readers.openfoam.FoamCase.rules", lambda _: "")
        old.setattr(
            "quadrom_vtk.geometry.averaging.Averaging.__call__", lambda own, v: np.ones((98, 3))
        )
        assert (read(runs, output=output)[0].snapshots("U") == 1).all()
    assert np.array_equal(read(runs, output=output)[0].snapshots("U"), read(runs)[0].snapshots("U"))
