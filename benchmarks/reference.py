"""The paper's two cases, as its reproduction reads them."""

from __future__ import annotations

import functools
import tempfile
from pathlib import Path

import numpy as np

import quadrom_vtk as qv
from benchmarks.harness import DATA
from examples.paper import cases
from quadrom_vtk.arrays import FloatArray


@functools.cache
def case(name: str) -> cases.Case:
    """The runs' speed as the field "u", in memory."""
    with tempfile.TemporaryDirectory() as folder:
        found = cases.backstep(DATA) if name == "backstep" else cases.cavity(DATA, Path(folder))
        return cases.Case(name, _speed(found.train), _speed(found.test), found.kernel)


def parameter_rows(study: qv.Study) -> FloatArray:
    return np.column_stack(list(study.parameters.values()))


def _speed(study: qv.Study) -> qv.Study:
    speed = np.linalg.norm(study.snapshots("U"), axis=2)
    return qv.Study.from_arrays(study.mesh, study.parameters, {"u": speed})
