"""Convert, train and score through the command line, up to 2,000,000 vertices × 300 runs."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import psutil
from matplotlib.figure import Figure

from benchmarks import manufactured
from benchmarks.harness import RESULTS, Row, best_time, resident

_RUNS, _TRAINING_RUNS = 300, 280
_XDMF = """<Xdmf Version="3.0"><Domain><Grid Name="mesh" GridType="Uniform">
<Topology TopologyType="Tetrahedron" NumberOfElements="{cells}">
<DataItem Dimensions="{cells} 4" NumberType="Int" Format="HDF">mesh.h5:/cells</DataItem></Topology>
<Geometry GeometryType="XYZ">
<DataItem Dimensions="{points} 3" Format="HDF">mesh.h5:/points</DataItem></Geometry>
<Attribute Name="u" AttributeType="Scalar" Center="Node">
<DataItem Dimensions="{points} 1" Format="HDF">{name}.h5:/u</DataItem></Attribute>
</Grid></Domain></Xdmf>
"""


@dataclass(frozen=True)
class Usage:
    seconds: float
    gigabytes: float
    printed: str


def measure(quick: bool) -> list[Row]:
    sizes = (8_000, 27_000) if quick else (27_000, 216_000, 729_000, 2_000_376)
    usages = [_commands(size) for size in sizes]
    _plot(sizes, usages).savefig(RESULTS / "scale.png", dpi=110)
    errors = json.loads(usages[-1]["score"].printed)["fields"]["u"]["errors"][_TRAINING_RUNS:]
    notes = {"score": f"; mean test error {np.mean(errors):.1e}"}
    seconds, copy = (usages[-1][name].seconds for name in ("convert", "copy"))
    note = "ours is the whole command, and waits for the disk; the copy does not"
    work = f"`convert`, {sizes[-1]:,} vertices × {_RUNS} runs"
    return [Row(work, "a plain h5py copy of its arrays", seconds, copy, 3, False, note=note)] + [
        Row(
            f"peak memory of `{command}`, {sizes[-1]:,} vertices × {_RUNS} runs",
            "the snapshots' size",
            usage.gigabytes,
            _gigabytes(sizes[-1]),
            0.5,
            False,
            unit="GB",
            note=f"{usage.seconds:.0f} s{notes.get(command, '')}",
        )
        for command, usage in usages[-1].items()
        if command != "copy"
    ]


def _gigabytes(vertices: int) -> float:
    return vertices * _RUNS * 8 / 1e9


def _commands(vertices: int) -> dict[str, Usage]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_runs(folder, vertices)
        lines = {
            "convert": "runs.csv -o study.h5",
            "train": f"study.h5 --runs :{_TRAINING_RUNS} -o model.qrom",
            "score": "model.qrom study.h5 --json",
        }
        copy = Usage(best_time(lambda: _copy(folder), 1), 0, "")
        (folder / "copy.h5").unlink()
        usages = {name: _run([name, *line.split()], folder) for name, line in lines.items()}
        return usages | {"copy": copy}


def _copy(folder: Path) -> None:
    with h5py.File(folder / "copy.h5", "w") as copy:
        for name in ("mesh", *(f"run_{run}" for run in range(_RUNS))):
            with h5py.File(folder / f"{name}.h5") as file:
                for key, array in file.items():
                    copy[f"{name}/{key}"] = array[:]


def _write_runs(folder: Path, vertices: int) -> None:
    """An XDMF file and an HDF5 file for each run, with the mesh in a file that they share."""
    mesh = manufactured.tetrahedra(vertices)
    with h5py.File(folder / "mesh.h5", "w") as file:
        file["points"], file["cells"] = mesh.points, mesh.cell_connectivity.reshape(-1, 4)
    table = ["case,mu"]
    for run, mu in enumerate(manufactured.values_of_mu(_RUNS)):
        with h5py.File(folder / f"run_{run}.h5", "w") as file:
            file["u"] = manufactured.field(mesh.points, mu)[:, None]
        text = _XDMF.format(cells=mesh.n_cells, points=mesh.n_points, name=f"run_{run}")
        (folder / f"run_{run}.xdmf").write_text(text)
        table.append(f"run_{run}.xdmf,{mu}")
    (folder / "runs.csv").write_text("\n".join(table))
    os.sync()  # or else what is timed first would wait for these files


def _run(words: list[str], folder: Path) -> Usage:
    """The memory is the sum of the peaks of the command's process and of its living workers."""
    start, peak = time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(
            [sys.executable, "-m", "quadrom_vtk", *words], cwd=folder, stdout=output
        )
        while process.poll() is None:
            with contextlib.suppress(
                psutil.Error, OSError, IndexError
            ):  # A process has just ended.
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(resident("VmHWM", member.pid) for member in family))
            time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, words)
        output.seek(0)
        return Usage(time.perf_counter() - start, peak, output.read())


def _plot(sizes: tuple[int, ...], usages: list[dict[str, Usage]]) -> Figure:
    figure = Figure((8.5, 3.4), layout="constrained")
    times, memory = figure.subplots(1, 2)
    for command in ("convert", "train", "score"):
        times.loglog(sizes, [usage[command].seconds for usage in usages], "o-", label=command)
        memory.loglog(sizes, [usage[command].gigabytes for usage in usages], "o-")
    memory.loglog(sizes, [_gigabytes(size) for size in sizes], "k--", label="the snapshots")
    for panel, label in ((times, "seconds"), (memory, "peak memory, GB")):
        panel.set(xlabel=f"vertices, with {_RUNS} runs", ylabel=label)
        panel.grid(alpha=0.3)
        panel.legend()
    return figure
