"""Small studies whose runs have values in the cells and on patches, as a finite-volume solver's."""

import numpy as np

import quadrom_vtk as qv
from examples.openfoam_sweep import set_up
from quadrom_vtk.readers.openfoam.dictionary import Parser
from quadrom_vtk.readers.openfoam.scanner import Scanner
from tests.readers.openfoam.foam import run
from tests.studies import bump, square


def cell_bumps(runs=24, seed=0, mesh=None):
    """The field u is a moving hill in the cells, and their mean at the vertices."""
    mesh = square(9) if mesh is None else mesh
    values = np.random.default_rng(seed).uniform(*((0.1, 0.9) if seed else (0, 1)), runs)
    cells = np.array([bump(mesh.cell_centers().points, a) for a in values])
    vertices = []
    for row in cells:
        mesh.cell_data["u"] = row
        vertices.append(mesh.cell_data_to_point_data()["u"])
    mesh.clear_data()
    return qv.Study.from_arrays(mesh, {"a": values}, {"u": vertices}, cells={"u": cells})


def solve_cavities(folder, speeds):
    """Cases speed_0.5 and so on, of 10 × 10 cells, solved by the real icoFoam."""
    for speed in speeds:
        set_up(folder / f"speed_{speed}", speed, 0.002, 10)
        run(folder / f"speed_{speed}", "blockMesh")
        run(folder / f"speed_{speed}", "icoFoam")
    return folder


def entries(path):
    return Parser().parse(Scanner(path.read_bytes(), path.name))


def cell_values(path):
    """The list in an OpenFOAM field file, as it stands there."""
    return entries(path)["internalField"].tokens[-1]
