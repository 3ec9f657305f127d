"""The default training, validation included: against the paper's recipe, and as the study grows."""

from __future__ import annotations

import time

import torch

import quadrom_vtk as qv
from benchmarks import manufactured, reference
from benchmarks.harness import Row, best_time
from benchmarks.plain_torch import MOST_EPOCHS, Recipe

_GOAL = 1.3e-3


def measure(quick: bool) -> list[Row]:
    return [_against_recipe(quick), *_growth(quick)]


def _timed(train: qv.Study, test: qv.Study, **settings: str) -> tuple[float, float]:
    """The seconds of a training, and its mean test error."""
    start = time.perf_counter()
    model = qv.train(train, progress=False, **settings)
    return time.perf_counter() - start, float(model.errors(test).mean())


def _against_recipe(quick: bool) -> Row:
    case = reference.case("backstep")
    seconds, error = _timed(case.train, case.test, kernel=case.kernel)
    if error > _GOAL:
        raise SystemExit(f"The mean test error is {error:.1e}, above the goal of {_GOAL}.")
    timed, counted = Recipe(case.train), Recipe(case.train)
    torch.testing.assert_close(timed.dense(), timed.factored(), atol=1e-4, rtol=1e-4)
    sample = 10 if quick else 200
    each = best_time(lambda: timed.train(timed.dense, sample), 1) / sample
    epochs = MOST_EPOCHS if quick else counted.train(counted.factored)
    note = (
        f"mean test error {error:.1e}; the baseline is timed for {sample} epochs and scaled to "
        f"{epochs:,}, {'its most' if quick else 'where its stopping rule ends it'}"
    )
    work, baseline = "QuadNet-μ on the backstep", "the paper's recipe in plain torch"
    return Row(work, baseline, seconds, each * epochs, 100, True, note=note)


def _growth(quick: bool) -> list[Row]:
    vertices, runs = (2_000, 30) if quick else (20_000, 100)

    def at(size: int, count: int) -> tuple[float, float]:
        train, test = manufactured.study(size, count), manufactured.study(size, 20, seed=1)
        return min(_timed(train, test) for _ in range(1 if quick else 2))

    seconds, error = at(vertices, runs)
    rows = []
    for what, sizes, target in (
        ("vertices", (10 * vertices, runs), 4),
        ("runs", (vertices, 10 * runs), 2),
    ):
        larger, its_error = at(*sizes)
        work, baseline = f"training at 10× the {what}", f"{vertices:,} vertices × {runs} runs"
        note = f"mean test error {its_error:.1e} against {error:.1e}"
        rows.append(Row(work, baseline, larger, seconds, target, False, note=note))
    return rows
