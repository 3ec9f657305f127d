"""The paper's two cases, read from the folder of reference data."""

from __future__ import annotations

import tarfile
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyvista as pv

import quadrom_vtk as qv


@dataclass(frozen=True)
class Case:
    """The velocity "U" of the training and test runs, and the kernel that the paper uses."""

    name: str
    train: qv.Study
    test: qv.Study
    kernel: str


def backstep(data: Path) -> Case:
    arrays = np.load(data / "backstep" / "paper.npz")
    points = np.pad(arrays["points"], ((0, 0), (0, 1)))
    mesh = pv.UnstructuredGrid({pv.CellType.TRIANGLE: arrays["triangles"]}, points)
    study = qv.Study.from_arrays(mesh, {"mu": arrays["mu"]}, {"U": arrays["velocity"]})
    return Case("backstep", study[:400], study[400:], "linear")


def cavity(data: Path, folder: Path) -> Case:
    """The cases are converted once, into a study file in `folder`."""
    path = folder / "cavity.h5"
    if not path.exists():
        with tempfile.TemporaryDirectory() as cases:
            with tarfile.open(data / "openfoam" / "cavity.tar.xz") as archive:
                archive.extractall(cases, filter="data")
            qv.read_study(Path(cases) / "runs.csv", fields=["U"], output=path)
    study = qv.read_study(path)
    return Case("cavity", study[:100], study[100:], "thin_plate_spline")
