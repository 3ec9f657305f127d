"""How the stated error and the 90 % bound compare with the test runs of the paper's cases.

python -m examples.trust DATA
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np

import quadrom_vtk as qv
from examples.paper.cases import Case, backstep, cavity


def compare(case: Case, method: str) -> str:
    kernel = None if method == "auto" else case.kernel
    model = qv.train(case.train, method=method, kernel=kernel, magnitude=True)
    stated, errors = model.describe()["fields"][0]["validation"]["median"], model.errors(case.test)
    held = np.mean(errors <= model.error_bound(case.test.parameters))
    return f"| {case.name} | `{method}` | {stated:.2e} | {np.median(errors):.2e} | {held:.0%} |"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for case in (backstep(Path(sys.argv[1])), cavity(Path(sys.argv[1]), Path(folder))):
            for method in ("pod", "quad-ls", "quadnet", "quadnet-mu", "auto"):
                print(compare(case, method), flush=True)
