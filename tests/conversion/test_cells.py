"""A study keeps what the solver wrote in its cells and on its patches."""

import shutil

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.conversion.selection import Selection
from tests.cells import cell_values
from tests.readers.openfoam.foam import own_case, run
from tests.support import ROOT
from tests.sweep import assert_exact, square, write_run


def table_of(folder, cases):
    rows = "".join(f"{case},{mu}\n" for mu, case in enumerate(cases))
    (folder / "runs.csv").write_text(f"case,mu\n{rows}")
    return folder / "runs.csv"


@pytest.mark.parametrize("in_a_file", [False, True])
def test_cells_and_faces_are_the_solvers(cavities, tmp_path, in_a_file):
    output = tmp_path / "study.h5" if in_a_file else None
    study = qv.read_study(cavities / "speed_{speed}", jobs=1, output=output)
    written = cell_values(cavities / "speed_0.7/0.4/U")
    assert np.array_equal(study.snapshots("U", at="cells")[2], written)
    assert np.array_equal(qv.read_case(cavities / "speed_0.7", cells=True).cell_data["U"], written)
    assert {name: faces.n_cells for name, faces in study.patches.items()} == {
        "lid": 10,
        "walls": 30,
    }
    assert study.patches["lid"].bounds[2:4] == pytest.approx((0.1, 0.1))
    assert (study.snapshots("U", patch="lid")[2] == [0.7, 0, 0]).all()
    assert not study.snapshots("U", patch="walls").any()
    with pytest.raises(qv.QuadROMError, match=r"no patch 'lids'.*Did you mean 'lid'"):
        study.snapshots("U", patch="lids")


def test_a_flag_leaves_them_out_and_a_later_conversion_adds_them(cavities, quadrom, tmp_path):
    words = ("convert", cavities / "speed_{speed}", "--jobs", 1, "-o", tmp_path / "study.h5")
    assert quadrom(*words, "--no-cells").code == 0
    with pytest.raises(qv.QuadROMError, match="without --no-cells"):
        qv.read_study(tmp_path / "study.h5").snapshots("U", at="cells")
    assert quadrom(*words).code == 0
    assert qv.read_study(tmp_path / "study.h5").snapshots("p", at="cells").shape == (7, 100)


def test_renumbered_and_decomposed_runs_have_the_first_runs_order(tmp_path):
    cases = [own_case(name, tmp_path) for name in ("channel", "channel_ranks", "channel_collated")]
    cases.append(shutil.copytree(cases[0], tmp_path / "renumbered"))
    run(cases[-1], "renumberMesh", "-overwrite", "-time", "0.4")
    assert not np.array_equal(*(cell_values(case / "0.4/p") for case in cases[::3]))
    study = qv.read_study(table_of(tmp_path, cases), ["U", "p"], jobs=1)
    for field in ("U", "p"):
        for at in ("cells", "faces"):
            values = study.snapshots(field, at=at)
            assert values == pytest.approx(np.broadcast_to(values[0], values.shape), abs=1e-12)


def test_a_piecewise_constant_function_and_facet_tags_are_kept(fenics, tmp_path):
    study = qv.read_study(table_of(tmp_path, [fenics / "dolfin/file_per_field"] * 2), jobs=1)
    assert study.locations("k") == ("vertices", "cells")
    case = qv.read_case(fenics / "dolfin/file_per_field/conductivity.xdmf", cells=True)
    assert np.array_equal(study.snapshots("k", at="cells")[0], case.cell_data["k"])
    assert list(study.patches) == ["7"]
    assert study.patches["7"].compute_cell_sizes()["Length"].sum() == pytest.approx(4)


def test_a_study_of_version_1_is_resumed_and_extended(quadrom, tmp_path, monkeypatch):
    output = shutil.copy(ROOT / "tests/study/file/version_1.h5", tmp_path / "study.h5")
    stamps = [stamp for _, stamp in qv.read_study(output)._origins]
    recorded, plain = {"run_1.xdmf": stamps[:2], "run_3.xdmf": stamps[2:]}, Selection.open

    def as_when_converted(self, path):
        # A stamp holds the files' folder and dates, which no test can give them again.
        source, found = plain(self, path)
        return source, dict(zip(found, recorded.get(path.name, found.values()), strict=True))

    monkeypatch.setattr(Selection, "open", as_when_converted)
    for mu in (1, 3, 4):
        write_run(tmp_path / f"run_{mu}.xdmf", mu, square(2), (0.0, 0.5))
    (tmp_path / "runs.csv").write_text("case,mu\nrun_1.xdmf,1\nrun_3.xdmf,3\nrun_4.xdmf,4\n")
    done = quadrom("convert", tmp_path / "runs.csv", "--time", "all", "--jobs", 1, "-o", output)
    assert "1 read, 2 unchanged" in done.out
    assert_exact(qv.read_study(output), [1, 1, 3, 3, 4, 4])
