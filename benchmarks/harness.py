"""What every benchmark shares: a row of the table, a clock and a memory gauge."""

from __future__ import annotations

import contextlib
import ctypes
import gc
import os
import re
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

DATA = Path(os.environ.get("QUADROM_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
RESULTS = Path("benchmark-results")


@dataclass(frozen=True)
class Row:
    """One figure beside its baseline, both from the same run.

    With `faster`, the ratio is baseline / ours and must reach `target`. Without it, the ratio is
    ours / baseline and must stay under `target`. A row is `unreachable` if the exact answer, in the
    same run, misses the target too: it then shows its miss, but does not fail the run.
    """

    work: str
    baseline_name: str
    ours: float
    baseline: float
    target: float
    faster: bool
    unit: str = "s"
    note: str = ""
    unreachable: bool = False

    @property
    def ratio(self) -> float:
        return self.baseline / self.ours if self.faster else self.ours / self.baseline

    @property
    def met(self) -> bool:
        return self.ratio >= self.target if self.faster else self.ratio <= self.target


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time of several calls, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def resident(key: str = "VmRSS", process: int | str = "self") -> float:
    """A process's resident memory in GB: now, or at its peak with "VmHWM". Linux only."""
    status = Path(f"/proc/{process}/status").read_text()
    return int(re.findall(rf"{key}:\s+(\d+)", status)[0]) * 1024 / 1e9


def peak_memory(work: Callable[[], object]) -> float:
    """How far resident memory rises during a call, in GB. Linux only."""
    # Memory that was freed but kept by the allocator would be used again, unseen.
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # Resets the peak.
    before = resident()
    work()
    return resident("VmHWM") - before


@contextlib.contextmanager
def unpacked(name: str) -> Iterator[Path]:
    """A temporary folder with the files of an archive of the reference data."""
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(DATA / name) as packed:
            packed.extractall(folder, filter="data")
        yield Path(folder)
