"""How the stated error and the 90 % bound compare with the truth, from evenly spaced runs.

python -m examples.even_runs DATA
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

import quadrom_vtk as qv
from examples.paper.cases import backstep, cavity

COUNTS = (8, 10, 12, 15, 20, 25, 30, 40)


def evenly(study: qv.Study, count: int) -> qv.Study:
    """The runs that are nearest to `count` evenly spaced values of the one parameter."""
    [values] = study.parameters.values()
    rows: list[int] = []
    for wanted in np.linspace(values.min(), values.max(), count):
        rows.append(next(row for row in np.argsort(abs(values - wanted)) if row not in rows))
    return study[rows]


def judged(model: qv.Model, test: qv.Study) -> tuple[float, float, float]:
    """Stated over true median, the median of bound over error, and how often the bound held."""
    errors, bounds = model.errors(test), model.error_bound(test.parameters)
    stated = model.describe()["fields"][0]["validation"]["median"]
    return stated / np.median(errors), np.median(bounds / errors), np.mean(errors <= bounds)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for case in (backstep(Path(sys.argv[1])), cavity(Path(sys.argv[1]), Path(folder))):
            for method in ("auto", "quadnet-mu", "pod"):
                models = (
                    qv.train(evenly(case.train, n), method=method, magnitude=True) for n in COUNTS
                )
                stated, bound, held = np.transpose([judged(model, case.test) for model in models])
                spans = (f"{ratios.min():.1f} to {ratios.max():.1f}" for ratios in (stated, bound))
                often = f"{held.mean():.0%} ({held.min():.0%} to {held.max():.0%})"
                print(f"| {case.name} | `{method}` | {' | '.join(spans)} | {often} |", flush=True)
