"""Heat conduction through a square of blocks: a problem with as many parameters as is wanted."""

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

import quadrom_vtk as qv
from tests.studies import square


def blocks(runs, side=3, contrast=100, signed=True, seed=0, points=19):
    """The temperature "u" against each block's conductivity, and the flux through three walls.

    The fourth wall is cold. `signed` fluxes go either way, so the runs' sizes differ widely.
    """
    random, count = np.random.default_rng(seed), side * side
    values = random.uniform(1, contrast, (runs, count))
    fluxes = random.uniform(-1 if signed else 0.5, 1, (runs, 3))
    mesh, numbers = square(points), np.arange(points**2).reshape(points, points)
    ends = [(numbers[:, :-1], numbers[:, 1:]), (numbers[:-1], numbers[1:])]
    first, second = (np.concatenate([pair[i].ravel() for pair in ends]) for i in (0, 1))
    middles = (mesh.points[first] + mesh.points[second])[:, :2] / 2
    block = np.minimum(middles * side, side - 1).astype(int) @ [1, side]
    unknowns = scipy.sparse.identity(points**2, format="csr")[:, points:]
    steps = unknowns[first] - unknowns[second]
    walls = np.zeros((3, points**2))
    for wall, vertices in zip(walls, (numbers[-1], numbers[:, 0], numbers[:, -1]), strict=True):
        wall[vertices] = 1 / points
    u = np.zeros((runs, points**2))
    for row, conductivity, flux in zip(u, values, fluxes, strict=True):
        matrix = steps.T @ scipy.sparse.diags(conductivity[block]) @ steps
        row[points:] = scipy.sparse.linalg.spsolve(matrix.tocsc(), (flux @ walls)[points:])
    parameters = {f"k{i}": values[:, i] for i in range(count)}
    parameters |= {f"q{i}": fluxes[:, i] for i in range(3)}
    return qv.Study.from_arrays(mesh, parameters, {"u": u})
