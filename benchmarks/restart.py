"""The iterations that simpleFoam saves when it starts from a prediction.

The case is OpenFOAM's own pitzDaily tutorial, which is read from where Debian's openfoam-examples
puts it, or from $FOAM_TUTORIALS.
"""

from __future__ import annotations

import gzip
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.harness import Row

_TUTORIALS = Path(os.environ.get("FOAM_TUTORIALS", "/usr/share/doc/openfoam-examples/examples"))
_TRAINING, _UNSEEN = (6, 8, 10, 12, 14), (7, 9, 11, 13)
_TARGET = 1 / 20
_FIELDS = ("U", "p", "k", "epsilon", "nut")


def measure(quick: bool) -> list[Row]:
    tutorial = _TUTORIALS / "incompressible/simpleFoam/pitzDaily"
    if not tutorial.is_dir() or not shutil.which("simpleFoam"):
        raise SystemExit("The restart benchmark needs OpenFOAM and its tutorials.")
    unseen, rows = _UNSEEN[2:3] if quick else _UNSEEN, []
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(os.cpu_count()) as pool:
        folder = Path(name)
        cases = [_set_up(tutorial, folder / f"runs/{speed}", speed) for speed in _TRAINING]
        cases += [_set_up(tutorial, folder / f"cold/{speed}", speed) for speed in unseen]
        cold = list(pool.map(_iterations, cases))[len(_TRAINING) :]
        exact = [_from_solution(tutorial, folder, speed) for speed in unseen]
        for method in ("quadnet-mu", "auto"):
            model = f"{method}.qrom"
            _quadrom(
                folder,
                "train",
                "runs/{speed}",
                "--field",
                *_FIELDS,
                "--method",
                method,
                "-o",
                model,
            )
            for speed, own, best in zip(unseen, cold, exact, strict=True):
                case = _set_up(tutorial, folder / f"{method}/{speed}", speed)
                _quadrom(
                    folder, "predict", model, "--set", f"speed={speed}", "--foam-case", str(case)
                )
                work = f"simpleFoam at {speed} m/s, from `{method}`"
                figures = _iterations(case), own, _TARGET, False, "iterations"
                note = f"from the solver's own converged fields: {best}"
                beyond = method == "auto" and best > _TARGET * own
                rows.append(Row(work, "its own start", *figures, note, beyond))
    return rows


def _set_up(tutorial: Path, case: Path, speed: int) -> Path:
    shutil.copytree(tutorial, case)
    for packed in case.rglob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()
    velocity, control = case / "0/U", case / "system/controlDict"
    velocity.write_text(velocity.read_text().replace("(10 0 0)", f"({speed} 0 0)"))
    # The tutorial's streamlines are no part of the solve, and need files that Debian lacks.
    control.write_text(re.sub(r"(?s)functions\s*\{.*\}", "", control.read_text()))
    _run(case, "blockMesh")
    return case


def _from_solution(tutorial: Path, folder: Path, speed: int) -> int:
    """The iterations that a model without any error would need."""
    case = _set_up(tutorial, folder / f"exact/{speed}", speed)
    last = max((folder / f"cold/{speed}").glob("[1-9]*"), key=lambda time: int(time.name))
    for field in _FIELDS:
        shutil.copy(last / field, case / "0")
    return _iterations(case)


def _iterations(case: Path) -> int:
    return int(re.findall(r"converged in (\d+) iterations", _run(case, "simpleFoam"))[0])


def _quadrom(folder: Path, *words: str) -> None:
    _run(folder, sys.executable, "-m", "quadrom_vtk", *words)


def _run(folder: Path, *command: str) -> str:
    variables = {"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ, "PWD": str(folder)}
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed in {folder}:\n{done.stderr[-2000:]}")
    return done.stdout
