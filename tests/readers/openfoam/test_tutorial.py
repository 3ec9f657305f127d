"""The tutorial, followed with the real solver, and the page on quantities that builds on it."""

import re

import numpy as np

import quadrom_vtk as qv
from examples import block_sweep
from tests.manual import run_page
from tests.readers.openfoam.foam import environment, run


def iterations(case):
    return int(re.search(r"converged in (\d+)", run(case, "simpleFoam"))[1])


def test_from_runs_to_a_drag_curve_and_a_warm_start(tmp_path, monkeypatch):
    monkeypatch.setenv("WM_PROJECT_DIR", environment()["WM_PROJECT_DIR"])
    block_sweep.sweep(tmp_path / "runs")
    for case in ("new", "cold"):
        block_sweep.set_up(tmp_path / case, 1.3, 0.33)
    run_page("docs/tutorial.md", tmp_path, without="paraview")
    assert iterations(tmp_path / "new") < iterations(tmp_path / "cold") / 4
    (tmp_path / "new.csv").write_text("case,speed,height\nnew,1.3,0.33\n")
    drag = qv.load(tmp_path / "block.qrom").quantity("force(p, block).x")
    [truth] = drag.in_runs(qv.read_study(tmp_path / "new.csv", "p"))
    assert abs(drag([1.3, 0.33]) - truth) < drag.bound([1.3, 0.33]) < 0.05 * truth

    table = tmp_path / "runs/runs.csv"
    losses = drag.model.quantity("mean(p, inlet)").in_runs(qv.read_study(table, "p", morph=True))
    rows = zip(table.read_text().splitlines(), ["result:loss", *losses], strict=True)
    table.write_text("".join(f"{row},{loss}\n" for row, loss in rows))
    made = run_page("docs/quantities.md", tmp_path)
    assert np.isclose(made["push"](made["best"].parameters)[0], 1, atol=1e-3)
    assert made["next_runs"][0] == made["best"].parameters
