"""Makes fronts.png, fronts_runs.png and cycle.png from the sweeps of docs/accuracy.md.

python -m docs.images.motion RAMP_MACH/runs.csv WAKE/runs.csv
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import quadrom_vtk as qv
from quadrom_vtk.views.picture import Canvas

HERE = Path(__file__).parent


def side_by_side(
    name: str, study: qv.Study, truth: np.ndarray, plain: np.ndarray, ours: np.ndarray, label: str
) -> None:
    canvas, figure = Canvas(study.geometry), Figure((12, 3.3), layout="constrained")
    panels, limits = figure.subplots(2, 3), (truth.min(), truth.max())
    canvas.draw(panels[0, 0], truth, "the solver", limits)
    panels[1, 0].remove()
    for (above, below), values, title in zip(
        panels.T[1:], (plain, ours), ("plain POD-RBF", label), strict=True
    ):
        canvas.draw(above, values, title, limits)
        canvas.draw(below, abs(values - truth), "its error", (0, abs(plain - truth).max()), "magma")
    for panel in panels.ravel():
        panel.set(xticks=[], yticks=[])
    figure.savefig(HERE / name, dpi=80)


def fronts(table: str) -> None:
    study = qv.read_study(table, "p", cells=False)
    plain, ours = (
        qv.train(study[:5], method="auto", align=a, validate=False) for a in (False, True)
    )
    fields = (model.predict(study.parameters["mach"][6]) for model in (plain, ours))
    side_by_side("fronts.png", study, study.snapshots("p")[6], *fields, "--align")
    # Runs join the training in this order. The last four that are left are the test.
    order, test = [0, 4, 2, 1, 3, 6, 11, 8, 9], study[[5, 7, 10, 12]]
    figure, counts = Figure((5.5, 3.2), layout="constrained"), (3, 4, 5, 7, 9)
    panel = figure.subplots()
    for align, label in ((False, "plain POD-RBF"), (True, "--align")):
        models = (
            qv.train(study[order[:n]], method="auto", align=align, validate=False) for n in counts
        )
        panel.semilogy(counts, [model.errors(test).mean() for model in models], "o-", label=label)
    panel.set(xlabel="training runs", ylabel="mean relative error of p")
    panel.legend()
    panel.grid(which="both", alpha=0.3)
    figure.savefig(HERE / "fronts_runs.png", dpi=90)


def cycle(table: str) -> None:
    study = qv.read_study(table, "U", time=(100, 120), cells=False)
    training, run = study[study.runs < 5], study[study.runs == 5][-1]
    at, truth = {name: own[0] for name, own in run.parameters.items()}, run.snapshots("U")[0, :, 1]
    plain = qv.train(training, method="auto", validate=False).predict(at)[:, 1]
    model = qv.train(training, method="auto", periodic=True, validate=False)
    times = model.period(at) * np.arange(1000) / 1000
    phases = (model.predict(at | {"time": time})[:, 1] for time in times)
    ours = min(phases, key=lambda own: np.linalg.norm(own - truth))
    side_by_side("cycle.png", study, truth, plain, ours, "--periodic, at the run's phase")


if __name__ == "__main__":
    fronts(sys.argv[1])
    cycle(sys.argv[2])
