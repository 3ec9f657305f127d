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

    def convert(cells: bool = False) -> None:
        output.unlink(missing_ok=True)  # or else no run would be read again
        qv.read_study(table, _FIELDS, output=output, cells=cells)

    # In turns, so that both meet the same load on the machine.
    works = convert, lambda: convert(cells=True), loop
    ours, whole, theirs = np.min([[best_time(w, 1) for w in works] for _ in range(repeats)], 0)
    for name, values in plain.items():
        np.testing.assert_allclose(qv.read_study(output).snapshots(name), values, atol=1e-6)
    work = (
        f"convert {len(markers)} OpenFOAM cases, with `--no-cells`: the arrays that the loop keeps"
    )
    note = (
        f"the loop writes no file; with the cell values, which is the default: {whole:.2f} s, "
        f"{theirs / whole:.2f}× faster"
    )
    return [Row(work, "a loop over pyvista's reader", ours, theirs, 2, True, note=note)]
