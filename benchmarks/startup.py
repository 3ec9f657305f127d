"""How long ``quadrom --help`` and loading the plugin take, against importing numpy."""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import Row, best_time
from quadrom_vtk.launch.plugin import own_command, plugin_folder
from quadrom_vtk.launch.start import environment

_LOAD = """
import sys, time
from paraview import simple
start = time.perf_counter()
simple.LoadPlugin(sys.argv[1])
print(time.perf_counter() - start)
simple.QuadROMEvaluate
"""


def measure(quick: bool) -> list[Row]:
    repeats = 2 if quick else 7
    numpy = best_time(lambda: _run([sys.executable, "-c", "import numpy"]), repeats)
    command = [found] if (found := own_command()) else [sys.executable, "-m", "quadrom_vtk"]
    times = {"`quadrom --help`": best_time(lambda: _run([*command, "--help"]), repeats)}
    if pvpython := shutil.which("pvpython"):
        variables = environment(Path(pvpython))
        del variables["PV_PLUGIN_PATH"]  # or it would be loaded before the clock starts
        words = [pvpython, "--disable-registry", "-c", _LOAD, str(plugin_folder() / "QuadROM.py")]
        loads = (float(_run(words, variables)) for _ in range(repeats))
        times["loading the plugin, in a running pvpython"] = min(loads)
    else:
        print("pvpython is not installed, so loading the plugin is not timed.", file=sys.stderr)
    baseline = '`python -c "import numpy"`'
    return [Row(work, baseline, ours, numpy, 3, faster=False) for work, ours in times.items()]


def _run(words: list[str], variables: dict[str, str] | None = None) -> str:
    return subprocess.run(words, env=variables, check=True, capture_output=True, text=True).stdout
