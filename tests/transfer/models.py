"""Small models of a field that is known everywhere."""

import functools

import numpy as np

import quadrom_vtk as qv
from tests.geometry import meshes


def wave(points, a, b=10.0):
    """Of x and y alone."""
    x, y = np.asarray(points, float).T[:2]
    return 2 + np.sin(a * x + y) + np.log10(b) * y**2


def wave_model(mesh, method="quad-ls", places=None, name="u", parameter=("a", 1, 3), **options):
    """The wave as `a` goes from 1 to 3, taken at `places` if not at the vertices."""
    a = np.linspace(1, 3, 15)
    values = np.array([wave(mesh.points if places is None else places, each) for each in a])
    label, low, high = parameter
    study = qv.Study.from_arrays(mesh, {label: np.linspace(low, high, len(a))}, {name: values})
    return qv.train(study, method=method, validate=False, **options)


@functools.cache
def square_model(names=("a", "b"), method="quad-ls"):
    """The scalar u and the vector V on the unit square, against a in [1, 3] and b in [1, 100]."""
    mesh = meshes.triangles(8)
    a, b = (each.ravel() for each in np.meshgrid(np.linspace(1, 3, 6), np.geomspace(1, 100, 4)))
    u = np.array([wave(mesh.points, *pair) for pair in zip(a, b, strict=True)])
    parameters = dict(zip(names, (a, b), strict=True))
    study = qv.Study.from_arrays(mesh, parameters, {"u": u, "V": np.stack([u, -u, u**2], axis=2)})
    return qv.train(study, ["u", "V"], method=method, rank=2, log=names[1], validate=False)


@functools.cache
def transient_model():
    """The scalar u against a in [1, 3] and the time t in [1, 2]."""
    mesh = meshes.triangles(4)
    a, t = (each.ravel() for each in np.meshgrid(np.linspace(1, 3, 4), np.linspace(1, 2, 4)))
    u = np.array([wave(mesh.points, *pair) for pair in zip(a, t, strict=True)])
    study = qv.Study.from_arrays(mesh, {"a": a, "t": t}, {"u": u}, time_parameter="t")
    return qv.train(study, method="pod", validate=False)


def step_model():
    """The field U against mu on a backward-facing step, as the manual presumes."""
    step = meshes.moved(meshes.step(6), lambda x: x * [22, 5, 1])
    return wave_model(step, places=step.points / 22, name="U", parameter=("mu", 1, 80))
