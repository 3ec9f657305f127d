"""Pick 15 of the backstep's 400 runs with `suggest`, and compare with 25 picked at random.

python -m examples.suggested_runs DATA
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

import quadrom_vtk as qv
from examples.paper.cases import backstep


def compare(pool: qv.Study, test: qv.Study) -> tuple[float, list[float]]:
    """The mean test error of the suggested runs, and of each of 10 random draws."""

    def model(rows: list[int]) -> qv.Model:
        return qv.train(pool[rows], method="pod", max_rank=25, magnitude=True, validate=False)

    mu = pool.parameters["mu"]
    # As an engineer would start: both ends of the range, and the middle.
    rows = [int(np.abs(mu - value).argmin()) for value in np.linspace(mu.min(), mu.max(), 3)]
    while len(rows) < 15:
        [run] = qv.suggest(model(rows), candidates={"mu": mu})
        rows.append(int(np.flatnonzero(mu == run["mu"])[0]))
    random = np.random.default_rng(0)
    draws = [random.choice(len(pool), 25, replace=False).tolist() for _ in range(10)]
    suggested, *others = (float(model(one).errors(test).mean()) for one in [rows, *draws])
    return suggested, others


if __name__ == "__main__":
    case = backstep(Path(sys.argv[1]))
    suggested, drawn = compare(case.train, case.test)
    print(f"15 suggested runs: {suggested:.2e}")
    print(f"25 random runs: {np.median(drawn):.2e}, from {min(drawn):.2e} to {max(drawn):.2e}")
