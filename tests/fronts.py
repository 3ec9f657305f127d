"""Studies whose fronts move, and studies of limit cycles, with known answers."""

import numpy as np
import pyvista as pv

import quadrom_vtk as qv


def grid(*lines):
    return pv.RectilinearGrid(*lines).cast_to_structured_grid().cast_to_unstructured_grid()


def step(distance, width=0.025):
    return 1.5 + 0.5 * np.tanh(distance / width)


def front(points, a):
    """A bent front in the unit square or cube, which moves with a in [0, 1]."""
    x, y, z = np.asarray(points, float).T
    return (1 + 0.3 * a) * step(0.3 + 0.35 * a + 0.15 * (y - 0.5) ** 2 + 0.1 * a * z - x)


# Five to train on, and three to test.
VALUES = np.array([0, 0.25, 0.5, 0.75, 1, 0.12, 0.4, 0.86])


def fronts(mesh=None, field=front, values=VALUES):
    """The scalar "p" against "a", in the cells too."""
    mesh = grid(np.linspace(0, 1, 51), np.linspace(0, 1, 13)) if mesh is None else mesh
    at = (mesh.points, mesh.cell_centers().points)
    vertices, cells = ([field(points, a) for a in values] for points in at)
    return qv.Study.from_arrays(mesh, {"a": values}, {"p": vertices}, cells={"p": cells})


def period(speed):
    return 1 / (0.6 + 0.4 * speed)


def street(points, speed, turns):
    """A wave with a second harmonic, at some phases (m,): (m, n)."""
    angles = 2 * np.pi * (np.asarray(points)[:, 0] * (1 + 0.1 * speed) - np.c_[turns])
    return 2 + speed * np.asarray(points)[:, 1] + speed * np.sin(angles) + 0.2 * np.cos(2 * angles)


SPEEDS = (1, 1.25, 1.5, 1.75, 2)
PLANE = grid(np.linspace(0, 1, 16), np.linspace(0, 1, 3))


def shedding(speeds=SPEEDS, **odd):
    """The scalar "p" against "speed" and "time". Each run has its own uneven steps and phase.

    `run_2=f` replaces the third run's times and values by ``f(times, values)``.
    """
    parameters, fields = {"speed": [], "time": []}, []
    for run, speed in enumerate(speeds):
        random = np.random.default_rng(int(100 * speed))
        times = 10 + np.cumsum(random.uniform(0.05, 0.1, 48 + run))
        values = street(PLANE.points, speed, times / period(speed) + random.random())
        times, values = odd.get(f"run_{run}", lambda *same: same)(times, values)
        parameters["speed"] += [speed] * len(times)
        parameters["time"] += list(times)
        fields += list(values)
    return qv.Study.from_arrays(PLANE, parameters, {"p": fields}, time_parameter="time")
