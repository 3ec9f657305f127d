"""Trainings whose results stay on disk, so that a second start goes on where the first ended."""

from __future__ import annotations

import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from cases import Case

import quadrom_vtk as qv
from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.files import replacing

METHODS = ("pod", "quad-ls", "quadnet", "quadnet-mu")
NETWORKS = METHODS[2:]
RULES = ("uniform", "boltzmann", "qr", "adaptive")


@dataclass(frozen=True)
class Result:
    """The test runs' errors, the processor time of the training, and the model's file."""

    errors: FloatArray
    seconds: float
    path: Path


class Experiments:
    """With `quick`, a few cells of each grid and few training steps: a trial of the script."""

    def __init__(self, case: Case, folder: Path, quick: bool) -> None:
        self.case, self._quick = case, quick
        self._folder = folder / ("quick" if quick else "trained")
        self._folder.mkdir(exist_ok=True)
        self.fractions = (0.1,) if quick else (0.1, 0.2, 0.5)
        self.ranks = (3,) if quick else (3, 5, 7, 9)
        counts = (10, 20) if quick else (10, 20, 30, 40, 50, 100, 150, 200)
        self.counts = tuple(count for count in counts if count <= len(case.train))

    def run(self, method: str, runs: int | None = None, **settings: Any) -> Result:
        """Train on the first `runs`, by default at rank 3 with the paper's kernel."""
        settings = {"method": method, "rank": 3, "kernel": self.case.kernel, **settings}
        if self._quick and method in NETWORKS:
            settings["steps"] = 2
        train = self.case.train[:runs]
        words = [self.case.name, len(train), *(f"{k}={v}" for k, v in sorted(settings.items()))]
        name = " ".join(map(str, words))
        record, model_file = self._folder / f"{name}.json", self._folder / f"{name}.qrom"
        if not record.exists():
            print(f"Training {name}", flush=True)
            start = time.process_time()
            model = qv.train(train, "U", magnitude=True, validate=False, progress=False, **settings)
            seconds = time.process_time() - start
            model.save(model_file)
            errors = model.errors(self.case.test).tolist()
            with replacing(record) as temporary:
                temporary.write_text(json.dumps({"errors": errors, "seconds": seconds}))
        found = json.loads(record.read_text())
        return Result(np.array(found["errors"]), found["seconds"], model_file)

    def grid(self, method: str, **settings: Any) -> FloatArray:
        """The test errors with scarce data: (ranks, counts, test runs)."""
        return np.array(
            [
                [self.run(method, count, rank=rank, **settings).errors for count in self.counts]
                for rank in self.ranks
            ]
        )
