"""The 150 cavity cases into a study file, against a plain loop over pyvista's reader."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np
import pyvista

import quadrom_vtk as qv
from benchmarks.harness import Row, best_time, unpacked

_FIELDS = ["U", "p"]


def measure(quick: bool) -> list[Row]:
    with unpacked("openfoam/cavity.tar.xz") as folder:
        return _compare(folder / "runs.csv", repeats=1 if quick else 5)


def _compare(table: Path, repeats: int) -> list[Row]:
    with table.open(newline="") as file:
        markers = [table.parent / row["case"] / "case.foam" for row in csv.DictReader(file)]
    for marker in markers:
        marker.touch()
    output, plain = table.with_name("study.h5"), {name: [] for name in _FIELDS}

    def loop() -> None:
        for values in plain.values():
            values.clear()
        for marker in markers:
            reader = pyvista.OpenFOAMReader(marker)
            reader.set_active_time_value(reader.time_values[-1])
            arrays = reader.read()["internalMesh"].point_data
            for name, values in plain.items():
                values.append(np.array(arrays[name]))

    def convert() -> None:
        output.unlink(missing_ok=True)  # or else no run would be read again
        qv.read_study(table, _FIELDS, output=output)

    # In turns, so that both meet the same load on the machine.
    times = np.min([[best_time(work, 1) for work in (convert, loop)] for _ in range(repeats)], 0)
    for name, values in plain.items():
        np.testing.assert_allclose(qv.read_study(output).snapshots(name), values, atol=1e-6)
    work = f"convert {len(markers)} OpenFOAM cases"
    note = "the loop keeps its arrays in memory, and writes no file"
    return [Row(work, "a loop over pyvista's reader", *times, 2, True, note=note)]
