"""`quadrom convert`: nothing is read twice, and nothing is lost."""

import json
import os
import tracemalloc

import pytest

import quadrom_vtk as qv
from tests.mishaps import contents, full_disk, killed
from tests.sweep import assert_exact, square, write_run, write_sweep


@pytest.fixture
def output(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "study.h5"


@pytest.fixture
def convert(quadrom, tmp_path, output):
    """Converts runs.csv, and gives the counts that the command prints."""

    def run(*flags):
        done = quadrom("convert", tmp_path / "runs.csv", "-o", output, "--jobs", 1, *flags)
        assert done.code == 0, done.err
        assert list(output.parent.iterdir()) == [output]
        return done.out.splitlines()[-1].removeprefix("Runs: ")

    return run


def test_only_added_and_changed_runs_are_read(tmp_path, convert, output, monkeypatch):
    table = write_sweep(tmp_path, 3)
    assert convert() == "3 read, 0 unchanged, 0 skipped."
    write_sweep(tmp_path, 5)
    assert convert() == "2 read, 3 unchanged, 0 skipped."
    for changed in (1, 4):
        write_run(tmp_path / f"run_{changed}.xdmf", 10 * changed)
        table.write_text(table.read_text().replace(f",{changed}\n", f",{10 * changed}\n"))
        assert convert() == "1 read, 4 unchanged, 0 skipped."
    assert_exact(qv.read_study(output), [10, 2, 3, 40, 5])
    before = output.read_bytes()
    monkeypatch.delattr("quadrom_vtk.readers.series.Series.read")
    assert convert() == "0 read, 5 unchanged, 0 skipped."
    assert output.read_bytes() == before


def test_a_change_that_keeps_size_and_date_is_seen(tmp_path, convert, output):
    write_sweep(tmp_path, 2)
    convert()
    dates = {file: file.stat().st_mtime_ns for file in tmp_path.glob("run_2.*")}
    write_run(tmp_path / "run_2.xdmf", 7)
    for file, date in dates.items():
        os.utime(file, ns=(date, date))
    assert convert() == "1 read, 1 unchanged, 0 skipped."
    assert qv.read_study(output).snapshots("T")[1].max() == 9


def test_an_edited_table_needs_no_reading(tmp_path, convert, output):
    table = write_sweep(tmp_path, 3)
    convert()
    table.write_text("case,mu,k\nrun_1.xdmf,1,8\nrun_3.xdmf,3,5\n")
    assert convert() == "0 read, 2 unchanged, 0 skipped."
    assert_exact(qv.read_study(output), [1, 3])
    assert qv.read_study(output).parameters["k"].tolist() == [8, 5]


def test_other_fields_times_and_meshes_are_not_taken_from_the_old_file(tmp_path, convert, output):
    write_sweep(tmp_path, 2, times=[0.0, 1.0])
    convert("--field", "T", "--time", 0)
    assert convert("--field", "U", "T", "--time", 0).startswith("2 read")
    assert convert("--field", "T", "U", "--time", "all").startswith("2 read")
    assert_exact(qv.read_study(output), [1, 1, 2, 2])
    assert convert("--field", "U", "--time", 0).startswith("0 read")
    assert_exact(qv.read_study(output), [1, 2])
    for n in (2, 3):
        convert("--time", 0, "--resample", write_run(tmp_path / "mesh.xdmf", 0, square(n)))
        assert len(qv.read_study(output).geometry.points) == (n + 1) ** 2
        assert_exact(qv.read_study(output), [1, 2], 1e-6)


def test_a_damaged_snapshot_is_read_again(tmp_path, convert, output):
    write_sweep(tmp_path, 3)
    convert()
    snapshot = qv.read_study(output).snapshots("T")[1].tobytes()
    output.write_bytes(output.read_bytes().replace(snapshot, snapshot[::-1]))
    assert convert() == "1 read, 2 unchanged, 0 skipped."
    assert_exact(qv.read_study(output), [1, 2, 3])


def test_skipped_runs_are_recorded_and_tried_again(tmp_path, quadrom, convert, output):
    table = write_sweep(tmp_path, 4)
    (tmp_path / "run_1.h5").unlink()
    write_run(tmp_path / "run_3.xdmf", float("nan"))
    done = quadrom("convert", table, "-o", output)
    assert done.code == 1 and "2 of 4 runs" in done.err and not output.exists()
    assert convert("--skip-bad") == "0 read, 2 unchanged, 2 skipped."
    assert_exact(qv.read_study(output), [2, 4])
    skipped = json.loads(quadrom("info", output, "--json").out)["skipped"]
    assert list(skipped) == ["run_1.xdmf", "run_3.xdmf"]
    assert "run_1.h5" in skipped["run_1.xdmf"] and "NaN" in skipped["run_3.xdmf"]
    write_run(tmp_path / "run_3.xdmf", 3)
    assert convert("--skip-bad") == "1 read, 2 unchanged, 1 skipped."


@pytest.mark.parametrize(
    ("moment", "left"),
    [("0.50 reading runs", 5), ("0.50 writing the study", 0), ("rename to {output}", 0)],
)
def test_a_kill_keeps_the_old_study_and_the_work_done(tmp_path, convert, output, moment, left):
    write_sweep(tmp_path, 2)
    convert()
    before, table = output.read_bytes(), write_sweep(tmp_path, 10)
    killed(moment.format(output=output), "convert", table, "-o", output, "--jobs", 1)
    assert output.read_bytes() == before
    assert convert() == f"{left} read, {10 - left} unchanged, 0 skipped."
    assert_exact(qv.read_study(output), range(1, 11))


def test_work_that_a_power_cut_damaged_is_done_again(tmp_path, convert, output):
    killed("0.50 writing", "convert", write_sweep(tmp_path, 4), "-o", output, "--jobs", 1)
    assert not output.exists()
    for file in output.parent.glob(".*.parts/*"):
        file.write_bytes(file.read_bytes()[:-300] + bytes(300))
    assert convert() == "4 read, 0 unchanged, 0 skipped."
    assert_exact(qv.read_study(output), [1, 2, 3, 4])


@pytest.mark.parametrize("room", [100, 60_000])  # too little for a snapshot, and for the study
@pytest.mark.parametrize("earlier", [0, 2])
def test_a_full_disk_is_the_outputs_fault(tmp_path, quadrom, convert, output, room, earlier):
    if earlier:
        write_sweep(tmp_path, earlier, mesh=square(12))
        convert()
    before, table = contents(output.parent), write_sweep(tmp_path, 12, mesh=square(12))
    with full_disk(room):
        done = quadrom("convert", table, "-o", output, "--skip-bad", "--jobs", 1)
    assert done.code == 1 and f"{output}: could not be written" in done.err
    assert contents(output.parent).get(output) == before.get(output)
    assert not list(output.parent.rglob("*.partial"))
    convert()
    assert_exact(qv.read_study(output), range(1, 13))


def test_memory_does_not_grow_with_the_runs(tmp_path, convert, output):
    mesh, peaks = square(80), []
    for count in (2, 8, 48, 48):  # the first pays for imports, and the last reads the old study
        write_sweep(tmp_path, count, mesh=mesh)
        tracemalloc.start()
        convert()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    snapshot = 4 * 8 * len(mesh.points)
    assert max(peaks[2:]) - peaks[1] < 4 * snapshot  # and not 40


def test_a_study_can_be_cut_down_to_some_fields(tmp_path, quadrom, convert, output):
    write_sweep(tmp_path, 2)
    convert()
    assert quadrom("convert", output, "--field", "U", "-o", tmp_path / "u.h5").code == 0
    assert qv.read_study(tmp_path / "u.h5").field_names == ("U",)
    assert_exact(qv.read_study(tmp_path / "u.h5"), [1, 2])
