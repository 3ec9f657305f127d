"""The solver's own results, from run tables and from files in each case."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import quadrom_vtk as qv
from quadrom_vtk.tables.history import read_history
from tests.studies import square

FORCES = "postProcessing/forces/*/force.dat"


@pytest.fixture
def runs(tmp_path):
    """runs(header, row) writes a table of the cases 1, 2 and 3, which have the times 1 and 2."""
    mesh = square(3)
    for case in (1, 2, 3):
        (tmp_path / str(case)).mkdir()
        for time in (1, 2):
            mesh["p"] = case * time + mesh.points[:, 0]
            mesh.save(tmp_path / f"{case}/flow_{time}.vtu")
        steps = "".join(f'<DataSet timestep="{t}" file="flow_{t}.vtu"/>' for t in (1, 2))
        (tmp_path / f"{case}/flow.pvd").write_text(
            f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>'
        )

    def write(header="", row=lambda case: ""):
        rows = "".join(f"{case},{case / 10}{row(case)}\n" for case in (1, 2, 3))
        (tmp_path / "runs.csv").write_text(f"case,mu{header}\n{rows}")
        return tmp_path / "runs.csv"

    return write


def histories(folder, name, rows):
    for case in (1, 2, 3):
        path = folder / f"{case}/postProcessing/forces" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = (f"{time}\t{case * value}\n" for time, value in rows.items())
        path.write_text("# Force\n# Time\ttotal_x\n" + "".join(lines))


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        (
            "# Time  \ttotal_x total_y total_z\tpressure_x pressure_y pressure_z\n5 1 2 3 4 5 6",
            "pressure_y",
            5,
        ),
        (
            "# Time\t(total_x total_y total_z)\t(viscous_x viscous_y viscous_z)\n"
            "5\t(1 2 3)\t(4 5 6)",
            "viscous_x",
            4,
        ),
        (
            "# Time\tforces(pressure viscous)\tmoments(pressure viscous)\n"
            "5\t((1 2 3) (4 5 6)) ((7 8 9) (1 1 1))",
            "total_y",
            7,
        ),
        (
            "# Time forces(pressure, viscous, porous) moment(pressure, viscous, porous)\n"
            "5 ((1 2 3) (4 5 6) (1 1 1)) ((7 8 9) (1 1 1) (0 0 0))",
            "moment_total_z",
            10,
        ),
        ("# Time\tCd\tCd(f)\tCl\n5\t1\t2\t3", "Cd(f)", 2),
        ("# Area : 3\n# Time\tareaAverage(U)\tareaAverage(p)\n5\t(1 2 3)\t4", "areaAverage(p)", 4),
        ("# Time\tareaAverage(mag(U))\tsum(U)\n5\t9\t(1 2 3)", "sum(U)_y", 2),
        (
            "# Probe 0 (0 0 0)\n# Probe 1 (1 0 0)\n#  Probe  0  1\n#  Time\n5 (1 2 3) (4 5 6)",
            "1_z",
            6,
        ),
        ("# Probe 0 (0 0 0)\n# Probe 1 (1 0 0)\n# Time  0  1\r\n5 7 8\r", "0", 7),
        ("# Time\tU_solver\tUx_initial\n5\tsmoothSolver\t0.5", "Ux_initial", 0.5),
    ],
)
def test_every_layout_of_a_history_gives_its_column(tmp_path, text, name, value):
    (tmp_path / "table.dat").write_text(text + "\n")
    columns = read_history(tmp_path / "table.dat")
    assert (columns["Time"], float(columns[name][0])) == (["5"], value)


@pytest.mark.parametrize(
    ("header", "asked"),
    [(",result:drag", ()), (",drag (Result)", ()), (",drag", "drag"), (",Fx", {"drag": "Fx"})],
)
def test_a_marked_column_is_a_result_and_no_parameter(runs, tmp_path, header, asked):
    table = runs(header, lambda case: f",{case**2}")
    study = qv.read_study(table, results=asked, output=tmp_path / "study.h5")
    assert list(study.parameters) == ["mu"]
    assert_array_equal(study.results["drag"], [1, 4, 9])
    assert_array_equal(qv.read_study(tmp_path / "study.h5")[1:].results["drag"], [4, 9])


def test_a_run_without_its_result_is_a_bad_run(runs):
    table = runs(",result:drag", lambda case: "," + "5" * (case != 2))
    with pytest.raises(qv.QuadROMError, match="2: its row has no number for 'drag'"):
        qv.read_study(table)
    with pytest.warns(qv.QuadROMWarning, match="skipped 1"):
        assert qv.read_study(table, skip_bad=True).names == ("1", "3")


def test_each_snapshot_takes_the_row_of_its_time_across_a_restart(runs, tmp_path):
    histories(tmp_path, "0/force.dat", {0.5: 1, 1.5: 3, 2: 99, 3: 99})
    histories(tmp_path, "1.5/force.dat", {2: 7, 2.5: 8})
    wanted = {"drag": f"{FORCES}:total_x"}
    assert_allclose(qv.read_study(runs(), results=wanted).results["drag"], [7, 14, 21])
    assert_allclose(qv.read_study(runs(), results=wanted, time="all").results["drag"][:2], [2, 7])


def test_the_table_of_a_second_run_and_a_line_cut_short(runs, tmp_path):
    histories(tmp_path, "0/force.dat", {2: 99})
    histories(tmp_path, "0/force_0.dat", {1.9: 4, 1.95: 5})
    with (tmp_path / "1/postProcessing/forces/0/force_0.dat").open("a") as file:
        file.write("2\t1.2")
    with pytest.warns(qv.QuadROMWarning) as told:
        study = qv.read_study(runs(), results=f"drag={FORCES}:total_x")
    assert_allclose(study.results["drag"], [5, 10, 15])
    for words in ("of a later run", "cut short", "no row for time 2"):
        assert any(words in str(warning.message) for warning in told)


def test_one_table_for_all_the_cases_goes_by_their_names(runs, tmp_path):
    (tmp_path / "forces.csv").write_text("case;Fx\n3;0,3\n1;0,1\n2;0,2\n")
    assert_allclose(qv.read_study(runs(), results="forces.csv:Fx").results["Fx"], [0.1, 0.2, 0.3])
    (tmp_path / "forces.csv").write_text("Fx\n1\n2\n3\n")
    with pytest.raises(qv.QuadROMError, match="Give it a column 'case'"):
        qv.read_study(runs(), results="forces.csv:Fx")


@pytest.mark.parametrize(
    ("rows", "wanted", "words"),
    [
        ({2: 1}, f"drag={FORCES}:total_q", "no column 'total_q'. It has: Time, total_x."),
        ({2: 1}, "drag=forces.dat:total_x", "has no forces.dat"),
        ({2: 1}, f"mu={FORCES}:total_x", "'mu' would be a parameter and a result"),
        ({2: 1}, "drag=", "needs the form"),
        ({2: 1}, "drag", "no column 'drag'"),
        ({0.1: 1, 0.2: 1}, f"{FORCES}:total_x", "covers the times 0.1 to 0.2"),
        ({2: np.nan}, f"{FORCES}:total_x", "no finite number"),
        ({2: 1, 1: 1}, f"{FORCES}:total_x", "do not rise"),
    ],
)
def test_a_result_that_cannot_be_read_is_explained(runs, tmp_path, rows, wanted, words):
    histories(tmp_path, "0/force.dat", rows)
    with pytest.raises(qv.QuadROMError) as error:
        qv.read_study(runs(), results=wanted)
    assert words in str(error.value)


def test_converting_again_takes_new_results_without_reading_the_fields(runs, tmp_path, quadrom):
    for value in (1, 2):
        histories(tmp_path, "0/force.dat", {2: value})
        done = quadrom(
            "convert", runs(), "--result", f"d={FORCES}:total_x", "-o", tmp_path / "s.h5"
        )
        assert_allclose(
            qv.read_study(tmp_path / "s.h5").results["d"], np.multiply([1, 2, 3], value)
        )
    assert "Results: d.\nRuns: 0 read" in done.out
