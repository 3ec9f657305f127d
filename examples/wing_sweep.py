"""Solve the flow round a wing section of several shapes, as `quadrom demo` reads it.

    /usr/bin/python3 examples/wing_sweep.py quadrom_vtk/demo_shapes

Needs legacy FEniCS, scipy and h5repack (Debian: python3-dolfin, hdf5-tools). The flow is steady, at
a Reynolds number of 60. Each run is meshed afresh, and has its own number of vertices.
"""

import argparse
import subprocess
from pathlib import Path

import dolfin as fem
import numpy as np
from matplotlib.path import Path as Polygon
from scipy.spatial import Delaunay, cKDTree
from scipy.stats import qmc

LEFT, RIGHT, TOP = -1.2, 2.4, 0.9
FINE, COARSE, GROWTH = 0.024, 0.16, 0.22


def wing(angle: float, thickness: float) -> np.ndarray:
    """A four-digit NACA section of unit chord, with a sharp trailing edge, as a complex outline."""
    turn = np.linspace(0, 2 * np.pi, 2001)
    x = (1 + np.cos(turn)) / 2
    half = 0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.126, 0], x)
    curve = (x - 0.4 + 5j * thickness * half * np.sign(np.sin(turn))) * np.exp(
        -1j * np.radians(angle)
    )
    steps = np.abs(np.diff(curve)) / FINE + 2 * np.abs(
        np.gradient(np.unwrap(np.angle(np.diff(curve))))
    )
    along = np.append(0, np.cumsum(steps))
    return np.interp(np.linspace(0, along[-1], 2 * round(along[-1] / 2) + 1)[:-1], along, curve)


def mesh_round(outline: np.ndarray, random: np.random.Generator) -> fem.Mesh:
    """Triangles that grow away from the wing: scattered points, smoothed and triangulated."""
    corners = np.array([LEFT - 1j * TOP, RIGHT - 1j * TOP, RIGHT + 1j * TOP, LEFT + 1j * TOP])
    sides = zip(corners, np.roll(corners, -1), strict=True)
    rim = [np.linspace(a, b, round(abs(b - a) / COARSE), endpoint=False) for a, b in sides]
    points = np.concatenate([outline, *rim]).view(float).reshape(-1, 2)
    held, body = len(points), Polygon(points[: len(outline)])
    trials = random.uniform((LEFT, -TOP), (RIGHT, TOP), (40_000, 2))
    trials = trials[~body.contains_points(trials)]
    sizes = np.minimum(FINE + GROWTH * cKDTree(body.vertices).query(trials)[0], COARSE)
    for trial, size in zip(trials, sizes, strict=True):
        if np.hypot(*(points - trial).T).min() > 0.75 * size:
            points = np.vstack([points, trial])
    for smoothing in (True, True, True, False):
        triangles = Delaunay(points).simplices
        triangles = triangles[~body.contains_points(points[triangles].mean(axis=1))]
        if smoothing:
            sums = np.zeros_like(points)
            np.add.at(sums, triangles, points[triangles].mean(axis=1, keepdims=True))
            points[held:] = (sums / np.bincount(triangles.ravel())[:, None])[held:]

    mesh, editor = fem.Mesh(), fem.MeshEditor()
    editor.open(mesh, "triangle", 2, 2)
    editor.init_vertices(len(points))
    editor.init_cells(len(triangles))
    for index, point in enumerate(points):
        editor.add_vertex(index, point)
    for index, triangle in enumerate(triangles):
        editor.add_cell(index, triangle.astype(np.uintp))
    editor.close()
    return mesh


def solve(mesh: fem.Mesh) -> fem.Function:
    """The velocity, with unit speed at the inlet and the sides, on Taylor-Hood triangles."""
    cell = mesh.ufl_cell()
    space = fem.FunctionSpace(
        mesh, fem.VectorElement("P", cell, 2) * fem.FiniteElement("P", cell, 1)
    )
    far = f"on_boundary && (x[0] < {LEFT + 1e-9} || std::abs(x[1]) > {TOP - 1e-9})"
    body = f"on_boundary && std::abs(x[0]) < 1 && std::abs(x[1]) < {TOP - 0.1}"
    conditions = [
        fem.DirichletBC(space.sub(0), (1.0, 0.0), far),
        fem.DirichletBC(space.sub(0), (0.0, 0.0), body),
    ]
    state = fem.Function(space)
    (u, p), (v, q) = fem.split(state), fem.TestFunctions(space)
    stress = fem.grad(u) / 60 - p * fem.Identity(2)
    form = fem.inner(stress, fem.grad(v)) + fem.dot(fem.grad(u) * u, v) + q * fem.div(u)
    fem.solve(form * fem.dx == 0, state, conditions)
    return state.split(deepcopy=True)[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    fem.set_log_level(fem.LogLevel.WARNING)
    # The corners of the range come first, so that the last runs lie within it.
    shares = np.vstack(
        [[[0, 0], [0, 1], [1, 0], [1, 1]], qmc.Halton(2, scramble=False).random(17)[1:]]
    )
    random, rows = np.random.default_rng(0), ["case,angle,thickness"]
    for run, (angle, thickness) in enumerate(qmc.scale(shares, (-25, 0.12), (25, 0.3)).round(3)):
        velocity, path = (
            solve(mesh_round(wing(angle, thickness), random)),
            folder / f"{run:02d}.xdmf",
        )
        velocity.rename("velocity", "velocity")
        with fem.XDMFFile(str(path)) as file:
            file.write(velocity)
        heavy, packed = path.with_suffix(".h5"), folder / "packed.h5"
        subprocess.run(["h5repack", "-f", "SHUF", "-f", "GZIP=9", heavy, packed], check=True)
        packed.replace(heavy)
        rows.append(f"{path.name},{angle},{thickness}")
    (folder / "runs.csv").write_text("\n".join(rows) + "\n")


if __name__ == "__main__":
    main()
