"""The cavity's lid speed from three placed sensors: python -m examples.cavity_sensors DATA."""

import sys
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import quadrom_vtk as qv

DRAWS = 10


def trial(
    model: qv.Model,
    test: qv.Study,
    points: np.ndarray,
    noise_of: Callable[[float, np.ndarray], np.ndarray | float],
    draws: int = DRAWS,
) -> tuple[np.ndarray, np.ndarray]:
    """Each try's relative error, and whether its interval held. The noise is by lid and reading."""
    cells, random = test.mesh.find_containing_cell(points), np.random.default_rng(0)
    errors, held = [], []
    truths = test.snapshots("U", at="cells")[:, cells, :2]
    for speed, truth in [*zip(test.parameters["lid_speed"], truths, strict=True)] * draws:
        noise = np.full(len(points), noise_of(speed, np.linalg.norm(truth, axis=1)))
        readings = truth + noise[:, None] * random.normal(size=truth.shape)
        found = model.infer("U", points, readings, noise=noise)
        low, high = found.intervals["lid_speed"]
        errors.append(abs(found.parameters["lid_speed"] / speed - 1))
        held.append(low <= speed <= high)
    return np.array(errors), np.array(held)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(Path(sys.argv[1], "openfoam/cavity.tar.xz")) as archive:
            archive.extractall(folder, filter="data")
        study = qv.read_study(Path(folder, "runs.csv"), "U")
    model = qv.train(study[:100], method="auto")
    points = model.place_sensors("U", 3)
    print("| the noise is 1 % of | mean error | 9 in 10 under | the interval holds |")
    print("|---|---|---|---|")
    for words, noise_of in {
        "each sensor's reading": lambda _, sizes: 0.01 * sizes,
        "the lid's speed": lambda speed, _: 0.01 * speed,
    }.items():
        errors, held = trial(model, study[100:], points, noise_of)
        figures = (f"{100 * figure:.2f} %" for figure in (errors.mean(), np.quantile(errors, 0.9)))
        print(f"| {words} | {' | '.join(figures)} | {100 * held.mean():.0f} % |")
