"""The demo: flow over a backward-facing step and round a wing, from FEniCS output to models."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from quadrom_vtk.api.model import Model
from quadrom_vtk.api.train import train
from quadrom_vtk.conversion.read_study import read_study
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import replacing
from quadrom_vtk.jobs.outputs import check_destination
from quadrom_vtk.jobs.predict import Prediction, output_mesh, point_count
from quadrom_vtk.rom.accuracy.validation import LABELS, Score, score_table
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.networks.availability import has_torch
from quadrom_vtk.views.charts import png
from quadrom_vtk.views.picture import comparison

RUNS = Path(__file__).resolve().parent.parent / "demo_data" / "runs.csv"
WINGS = RUNS.parent.with_name("demo_shapes") / "runs.csv"
_TRAINING_RUNS, _TRAINING_WINGS = 80, 16
_LEVELS = 2


def demo(folder: Path) -> Iterator[str]:
    """Do the work, yielding what to tell the user as it goes."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QuadROMError(
            f"{folder}: cannot be made ({error.strerror}). Choose another."
        ) from None
    kinds = {".h5": "study", ".qrom": "model", ".vtu": "VTK file", ".png": "picture"}
    for name in ("study.h5", "step.qrom", "step.vtu", "step.png", "wing.qrom"):
        check_destination(folder / name, kinds[Path(name).suffix], ())
    yield from _step(folder)
    yield from _wing(folder)
    yield (
        f"For live sliders: quadrom paraview {folder / 'wing.qrom'}, "
        f"or quadrom view {folder / 'step.qrom'}"
    )


def _step(folder: Path) -> Iterator[str]:
    study = read_study(RUNS, output=folder / "study.h5")
    seen, unseen = study[:_TRAINING_RUNS], study[_TRAINING_RUNS:]
    yield (
        f"Read {len(study)} FEniCS runs of a backward-facing step. "
        f"Training on {len(seen)}, testing on {len(unseen)}."
    )
    methods = list(LABELS) if has_torch() else ["pod", "quad-ls"]
    if not has_torch():
        yield "QuadNet and QuadNet-mu are left out, as PyTorch is not installed."
    models = {
        LABELS[method]: train(seen, method=method, magnitude=True, validate=method == methods[-1])
        for method in methods
    }
    best = train(seen, method="pod", max_rank=len(seen), magnitude=True, validate=False)
    models["POD-RBF at its best rank"] = best
    yield "Relative error of the speed on the test runs:"
    yield from score_table(tuple(_score(label, model, unseen) for label, model in models.items()))

    model = models[LABELS[methods[-1]]]
    paths = [folder / name for name in ("step.qrom", "step.vtu", "step.png")]
    model.save(paths[0])
    run = unseen[int(np.argmax(unseen.parameters[model.parameters[0].name]))]
    mesh, _ = output_mesh(model, None, None, _LEVELS)
    prediction = Prediction(model, run.parameters, model.field_names, 2, "nan")
    prediction.onto(mesh, paths[1], [], False, ["error"])
    with replacing(paths[2]) as temporary:
        temporary.write_bytes(png(comparison(model, run)))
    yield f"Wrote {paths[0]}: the {LABELS[methods[-1]]} model"
    yield f"Wrote {paths[1]}: a test run's prediction on {point_count(mesh):,} points"
    yield f"Wrote {paths[2]}: that run's truth, prediction and error"


def _wing(folder: Path) -> Iterator[str]:
    study, path = read_study(WINGS, morph=True), folder / "wing.qrom"
    seen, unseen = study[:_TRAINING_WINGS], study[_TRAINING_WINGS:]
    yield (
        f"Read {len(study)} runs round wings of different shapes, each on a mesh of its own. "
        f"Training on {len(seen)}, testing on {len(unseen)}."
    )
    model = train(seen, method="auto")
    model.save(path)
    yield f"Mean error of the velocity on the test runs' meshes: {model.errors(unseen).mean():.2e}"
    yield f"Wrote {path}: a model whose mesh moves with its sliders"


def _score(label: str, model: Model, runs: Study) -> Score:
    errors, part = model.errors(runs), model.field()
    return Score(label, part.rank, float(errors.mean()), float(np.median(errors)), part.size)
