"""Small manufactured studies, and the paper's backstep."""

import numpy as np
import pyvista as pv

import quadrom_vtk as qv

# Enough to exercise the networks, in a fraction of a second.
QUICK = {"steps": 10, "validate": False}


def square(side=11):
    line = np.linspace(0, 1, side)
    return pv.RectilinearGrid(line, line, [0.0]).cast_to_unstructured_grid().triangulate()


def bump(points, a, b=0.5):
    """A hill at (a, b), both in [0, 1], on a slope."""
    x, y = points[:, 0], points[:, 1]
    return (1 + a) * np.exp(-12 * ((x - 0.25 - a / 2) ** 2 + (y - 0.25 - b / 2) ** 2)) + 0.3 * x


def bumps(runs=24, parameters="a", seed=0, mesh=None):
    """The scalar "u" and the vector "v" against "a", or against "a" and "b"."""
    mesh = square() if mesh is None else mesh
    values = np.random.default_rng(seed).uniform(
        *((0.1, 0.9) if seed else (0, 1)), (runs, len(parameters))
    )
    u = np.array([bump(mesh.points, *row) for row in values])
    v = np.stack([u, u * mesh.points[:, 1], 0 * u], axis=2)
    return qv.Study.from_arrays(
        mesh, dict(zip(parameters, values.T, strict=True)), {"u": u, "v": v}
    )


def changed(study, mesh=None, parameters=None, u=None):
    """The study of "u", with some of its parts replaced."""
    return qv.Study.from_arrays(
        study.mesh if mesh is None else mesh,
        study.parameters if parameters is None else parameters,
        {"u": study.snapshots("u") if u is None else u},
    )


def relative(values, truth):
    return np.linalg.norm(values - truth, axis=-1) / np.linalg.norm(truth, axis=-1)


def coverage(model, study):
    """The share of the runs whose error stays under the model's 90 % bound."""
    return np.mean(model.errors(study) <= model.error_bound(study.parameters))
