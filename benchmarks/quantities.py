"""A linear quantity costs the same on any mesh."""

from __future__ import annotations

import numpy as np

import quadrom_vtk as qv
from benchmarks import manufactured
from benchmarks.harness import Row, best_time

_VALUES = {"mu": np.linspace(0.1, 0.9, 100_000)}


def measure(quick: bool) -> list[Row]:
    studies = (manufactured.study(size, 40) for size in (10_000, 30_000 if quick else 1_000_000))
    models = [qv.train(study, method="pod", rank=10) for study in studies]
    means = [model.quantity("mean") for model in models]
    first = [best_time(lambda mean=mean: mean(0.5), 1) for mean in means]
    # In turns, so that both meet the same load on the machine.
    times = [[best_time(lambda mean=mean: mean(_VALUES), 2) for mean in means] for _ in range(10)]
    small, large = np.min(times, axis=0)
    few, many = (f"{len(model.geometry.points):,} vertices" for model in models)
    note = f"POD-RBF at rank 10; the first use takes {first[1]:.2f} s against {first[0]:.2f} s"
    return [Row(f"100,000 values of a mean on {many}", few, large, small, 1.2, False, note=note)]
