"""`--foam-case` starts the solver from its own cell and face values."""

import re
import shutil

import numpy as np
import pytest

import quadrom_vtk as qv
from examples.openfoam_sweep import set_up, write
from tests.cells import cell_values, entries, solve_cavities
from tests.readers.openfoam.foam import edit, run


@pytest.fixture(scope="module")
def model(cavities, tmp_path_factory):
    study = qv.read_study(cavities / "speed_{speed}", jobs=1)
    path = tmp_path_factory.mktemp("model") / "model.qrom"
    qv.train(study, ["U", "p"], method="pod", rank=7).save(path)
    return path


@pytest.fixture
def case(tmp_path):
    set_up(tmp_path / "case", 0.75, 0.002, 10)
    run(tmp_path / "case", "blockMesh")
    return tmp_path / "case"


def decompose(case):
    text = "numberOfSubdomains 4; method simple; coeffs { n (2 2 1); }"
    write(case / "system/decomposeParDict", text)
    run(case, "decomposePar")


def test_the_printed_bound_holds_for_the_cells_that_are_written(model, case, quadrom, tmp_path):
    speeds, held = [0.53, 0.62, 0.75, 0.81, 0.96, 1.04], []
    for speed in speeds:
        solved = solve_cavities(tmp_path, [speed]) / f"speed_{speed}/0.4"
        done = quadrom("predict", model, "--set", f"speed={speed}", "--foam-case", case)
        assert (done.code, done.err) == (0, "")
        for name in ("U", "p"):
            truth = cell_values(solved / name)
            error = np.linalg.norm(cell_values(case / "0" / name) - truth) / np.linalg.norm(truth)
            said = rf"{name}: relative error under (\S+), nine times in ten, in the cells"
            held.append(float(re.search(said, done.out)[1]) / error)
    assert np.mean(np.greater(held, 1)) >= 0.8 and np.median(held) < 6


@pytest.mark.parametrize("ranks", [False, True])
def test_results_on_patches_are_written_and_inputs_are_not(model, case, quadrom, ranks):
    conditions = (
        "lid { type fixedValue; value uniform 5; } walls { type calculated; value $internalField; }"
    )
    edit(case / "0/p", '"(lid|walls)" { type zeroGradient; }', conditions)
    if ranks:
        decompose(case)
        shutil.rmtree(case / "0")
    assert quadrom("predict", model, "--set", "speed=0.75", "--foam-case", case).code == 0
    if ranks:
        run(case, "reconstructPar", "-withZero")
    patches, loaded = entries(case / "0/p")["boundaryField"], qv.load(model)
    assert patches["lid"]["value"].tokens == ["uniform", "5"]
    wanted = loaded.predict(0.75, "p", patch="walls")
    assert patches["walls"]["value"].tokens[-1][:, 0] == pytest.approx(wanted)
    assert cell_values(case / "0/p")[:, 0] == pytest.approx(loaded.predict(0.75, "p", at="cells"))


def test_a_renumbered_case_gets_each_cells_own_value(model, case, cavities, quadrom, tmp_path):
    solved = shutil.copytree(cavities / "speed_0.8", tmp_path / "solved")
    run(solved, "renumberMesh", "-overwrite", "-time", "0.4")
    run(case, "renumberMesh", "-overwrite")
    assert quadrom("predict", model, "--set", "speed=0.8", "--foam-case", case).code == 0
    assert cell_values(case / "0/U") == pytest.approx(cell_values(solved / "0.4/U"), abs=1e-9)


def test_a_solved_field_that_is_not_written_is_named(cavities, case, quadrom, tmp_path):
    study = qv.read_study(cavities / "speed_{speed}", "U", jobs=1)
    qv.train(study, method="pod").save(tmp_path / "U.qrom")
    for name in ("k", "epsilon", "omega", "nut", "tracer"):
        shutil.copy(case / "0/p", case / "0" / name)
    edit(case / "system/fvSolution", "    U {", '    "(U|k|epsilon|omega)" {')
    write(case / "constant/turbulenceProperties", "simulationType RAS; RAS { RASModel kEpsilon; }")
    done = quadrom("predict", tmp_path / "U.qrom", "--set", "speed=0.75", "--foam-case", case)
    assert done.code == 0 and "the model lacks epsilon, k, nut, p, which" in done.err
