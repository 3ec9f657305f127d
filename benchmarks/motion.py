"""Fronts and cycles: the time to a validated model, and what looking for fronts costs elsewhere."""

from __future__ import annotations

from typing import Any

import numpy as np

import quadrom_vtk as qv
from benchmarks.harness import Row, best_time, unpacked
from benchmarks.reference import case

# The field, how many of the runs train, and the options of reading and of training.
_SWEEPS: dict[str, tuple[str, int, dict[str, Any], dict[str, Any]]] = {
    "ramp_mach": ("p", 5, {}, {}),
    "ramp_angle": ("p", 16, {"morph": True}, {}),
    "wake": ("U", 5, {"time": (100, 120)}, {"periodic": True}),
}


def measure(quick: bool) -> list[Row]:
    sweeps, smooth = (["wake"], ["backstep"]) if quick else (_SWEEPS, ["backstep", "cavity"])
    return [*map(_validated, sweeps), *(_looking(name, quick) for name in smooth)]


def _validated(name: str) -> Row:
    field, count, reading, training = _SWEEPS[name]
    with unpacked(f"sweeps/{name}.tar.xz") as folder:
        study = qv.read_study(folder / "runs.csv", field, **reading)
    runs, models = study[study.runs < count], []
    seconds = best_time(lambda: models.append(qv.train(runs, method="auto", **training)), 1)
    note = f"auto; test error {models[0].errors(study[study.runs >= count]).mean():.2e}"
    return Row(
        f"{name}: a validated model of {count} runs", "a minute", seconds, 60, 1, False, note=note
    )


def _looking(name: str, quick: bool) -> Row:
    runs = case(name).train[: 30 if quick else None]

    def seconds(align: bool | None) -> float:
        return best_time(lambda: qv.train(runs, method="auto", align=align), 1)

    turns = range(1 if quick else 5)
    ours, plain = np.min([[seconds(None), seconds(False)] for _ in turns], axis=0)
    return Row(f"{name}: auto", "the same with --no-align", ours, plain, 1.2, False)
