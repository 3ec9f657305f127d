"""Models of fields whose integrals are known exactly."""

import functools

import numpy as np

import quadrom_vtk as qv
from tests.studies import square


def drag(a, b):
    return 1 + (a - 0.3) ** 2 + 0.5 * b


def lift(a, b):
    return a + b - 0.4


@functools.cache
def planes(runs=30, seed=0):
    """On the unit square: p = a x + b y + 1, U = (a x, b² y, 0), and the results drag and lift."""
    mesh = square(9)
    a, b = np.random.default_rng(seed).uniform(0, 1, (2, runs))
    if not seed:
        a[:4], b[:4] = (0, 0, 1, 1), (0, 1, 0, 1)
    x, y, _ = mesh.points.T
    fields = {
        "p": np.outer(a, x) + np.outer(b, y) + 1,
        "U": np.stack([np.outer(a, x), np.outer(b**2, y), np.zeros((runs, len(x)))], axis=2),
    }
    results = {"drag": drag(a, b), "lift": lift(a, b)}
    return qv.Study.from_arrays(mesh, {"a": a, "b": b}, fields, results=results)


@functools.cache
def plane_model():
    return qv.train(planes(), ["p", "U"], method="auto")


@functools.cache
def stretched_model():
    """A rectangle of length a and height 1, with p = x."""
    mesh, a = square(7), np.linspace(1, 2, 9)
    points = mesh.points * np.column_stack([a, a * 0 + 1, a * 0 + 1])[:, None]
    study = qv.Study.from_arrays(mesh, {"a": a}, {"p": points[:, :, 0]}, points=points)
    return qv.train(study, method="auto")


@functools.cache
def wave_study():
    """p = speed + (1 + y) sin 2π(x − speed t + a phase), and the result p(0, 0)."""
    mesh = square(9)
    speed, time = (a.ravel() for a in np.meshgrid(np.linspace(1, 2, 6), np.linspace(0, 3, 46)))
    x, y, _ = mesh.points.T
    p = speed[:, None] + (1 + y) * np.sin(2 * np.pi * (x - (speed * time + 7 * speed**2)[:, None]))
    parameters, results = {"speed": speed, "t": time}, {"corner": p[:, 0]}
    return qv.Study.from_arrays(mesh, parameters, {"p": p}, time_parameter="t", results=results)


@functools.cache
def wave_model():
    return qv.train(wave_study(), method="auto", periodic=True)
