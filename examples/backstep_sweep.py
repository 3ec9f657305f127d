"""Solve the backward-facing step at 100 inlet speeds, as `quadrom demo` reads it.

    /usr/bin/python3 examples/backstep_sweep.py quadrom_vtk/demo_data

Needs legacy FEniCS and h5repack (Debian: python3-dolfin, hdf5-tools). The flow is steady and
incompressible with viscosity 1, on Taylor-Hood triangles, with a parabolic inlet and a free outlet.
"""

import argparse
import copy
import csv
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import dolfin as fem
import numpy as np

LENGTH, HEIGHT = 22.0, 5.0
STEP_X, STEP_Y = 4.0, 2.0


def graded(start, end, cells, ratio):
    """Coordinates after `start` up to `end`; `ratio` is the last cell's size over the first's."""
    sizes = np.geomspace(1, ratio, cells)
    return start + (end - start) * np.cumsum(sizes) / sizes.sum()


def step_mesh():
    """Triangles that shrink towards the corner of the step."""
    xs = np.sort([*graded(STEP_X, 0, 11, 4), STEP_X, *graded(STEP_X, LENGTH, 48, 5)])
    ys = np.sort([*graded(STEP_Y, 0, 10, 2), STEP_Y, *graded(STEP_Y, HEIGHT, 14, 2)])
    corners = []
    for i, j in np.ndindex(len(xs) - 1, len(ys) - 1):
        if xs[i] >= STEP_X or ys[j] >= STEP_Y:
            a, b, c, d = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
            corners += [a, b, c, a, c, d] if (i + j) % 2 else [a, b, d, b, c, d]
    vertices, triangles = np.unique(corners, axis=0, return_inverse=True)
    triangles = triangles.reshape(-1, 3)

    mesh, editor = fem.Mesh(), fem.MeshEditor()
    editor.open(mesh, "triangle", 2, 2)
    editor.init_vertices(len(vertices))
    editor.init_cells(len(triangles))
    for index, (i, j) in enumerate(vertices):
        editor.add_vertex(index, [xs[i], ys[j]])
    for index, triangle in enumerate(triangles):
        editor.add_cell(index, triangle.astype(np.uintp))
    editor.close()
    return mesh


def solve(mesh, speeds):
    """The velocity for each peak inlet speed."""
    cell = mesh.ufl_cell()
    space = fem.FunctionSpace(
        mesh, fem.VectorElement("P", cell, 2) * fem.FiniteElement("P", cell, 1)
    )
    profile = "speed * 4 * (x[1] - low) * (high - x[1]) / pow(high - low, 2)"
    inflow = fem.Expression((profile, "0"), speed=0.0, low=STEP_Y, high=HEIGHT, degree=2)

    def wall(x, on_boundary):
        return on_boundary and (x[0] < LENGTH - 1e-9 or not 1e-9 < x[1] < HEIGHT - 1e-9)

    conditions = [
        fem.DirichletBC(space.sub(0), (0.0, 0.0), wall),
        fem.DirichletBC(space.sub(0), inflow, lambda x, on_boundary: on_boundary and x[0] < 1e-9),
    ]
    state = fem.Function(space)
    (u, p), (v, q) = fem.split(state), fem.TestFunctions(space)
    stress = fem.grad(u) + fem.grad(u).T - p * fem.Identity(2)
    form = fem.inner(stress, fem.grad(v)) + fem.dot(fem.grad(u) * u, v) + q * fem.div(u)

    velocities, reached = {}, 0.0
    # Newton's method needs a near start, so the speed rises in small steps.
    for speed in sorted(speeds):
        for stage in np.linspace(reached, speed, 2 + int((speed - reached) / 5))[1:]:
            inflow.speed = stage
            fem.solve(form * fem.dx == 0, state, conditions)
        velocities[speed], reached = state.split(deepcopy=True)[0], speed
    return [velocities[speed] for speed in speeds]


def write(folder, speeds, velocities):
    """An XDMF file for each run and runs.csv. The runs share one mesh in one compressed file."""
    with tempfile.TemporaryDirectory() as scratch:
        series = Path(scratch, "sweep.xdmf")
        with fem.XDMFFile(str(series)) as file:
            file.parameters["rewrite_function_mesh"] = False
            for run, velocity in enumerate(velocities):
                velocity.rename("velocity", "velocity")
                file.write(velocity, float(run))
        compress = ["h5repack", "-f", "SHUF", "-f", "GZIP=9"]
        subprocess.run([*compress, series.with_suffix(".h5"), folder / "sweep.h5"], check=True)
        grids = ElementTree.parse(series).findall("Domain/Grid/Grid")

    names = [f"run_{run:03d}.xdmf" for run in range(len(grids))]
    for name, grid in zip(names, grids, strict=True):
        root = ElementTree.Element("Xdmf", Version="3.0")
        steady = ElementTree.SubElement(ElementTree.SubElement(root, "Domain"), "Grid", Name="mesh")
        parts = grids[0].find("Topology"), grids[0].find("Geometry"), grid.find("Attribute")
        steady.extend(copy.deepcopy(parts))
        ElementTree.indent(root)
        ElementTree.ElementTree(root).write(folder / name, "utf-8", xml_declaration=True)
    with (folder / "runs.csv").open("w", newline="") as table:
        rows = [("case", "inlet_speed"), *zip(names, speeds, strict=True)]
        csv.writer(table, lineterminator="\n").writerows(rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=100)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    fem.set_log_level(fem.LogLevel.WARNING)
    # One speed from each of equal intervals leaves no gap. The order is random.
    random = np.random.default_rng(0)
    shares = (random.permutation(arguments.runs) + random.random(arguments.runs)) / arguments.runs
    speeds = np.round(1 + 79 * shares, 4).tolist()
    write(arguments.folder, speeds, solve(step_mesh(), speeds))


if __name__ == "__main__":
    main()
