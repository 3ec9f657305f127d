"""Known fields through each of dolfinx's writers, into a folder named for the number of ranks.

Component k of each is 1 + 10 k + x + 2 y + 3 z + t.
"""

from pathlib import Path

import numpy as np
from basix.ufl import element
from dolfinx import fem, io, mesh
from dolfinx.io import vtkhdf
from mpi4py import MPI

WORLD = MPI.COMM_WORLD
FOLDER = Path(str(WORLD.size))


def domain(kind, dtype=np.float64):
    if kind in ("triangle", "quadrilateral"):
        corners = [[0.1, 0.1], [1.2, 1.2]]
        return mesh.create_rectangle(WORLD, corners, [3, 3], mesh.CellType[kind], dtype=dtype)
    return mesh.create_unit_cube(WORLD, 2, 2, 2, mesh.CellType[kind])


def function(grid, family="P", degree=1, shape=None, symmetry=None):
    dtype = grid.geometry.x.dtype
    kind = element(family, grid.basix_cell(), degree, shape=shape, symmetry=symmetry, dtype=dtype)
    return fem.Function(fem.functionspace(grid, kind), name="u", dtype=dtype)


def fill(u, time):
    places, width = (
        u.function_space.tabulate_dof_coordinates(),
        u.function_space.dofmap.index_map_bs,
    )
    u.x.array[:] = (1 + 10 * np.arange(width) + (places @ [1, 2, 3])[:, None] + time).ravel()


def adios(name, u, times=(0, 0.5), **options):
    with io.VTXWriter(WORLD, FOLDER / f"{name}.bp", [u], **options) as file:
        for time in times:
            fill(u, time)
            file.write(time)


def every_way(name, u):
    adios(name, u)
    with io.XDMFFile(WORLD, FOLDER / f"{name}.xdmf", "w") as file:
        file.write_mesh(u.function_space.mesh)
        file.write_function(u, 0.5)
    with io.VTKFile(WORLD, FOLDER / name / "u.pvd", "w") as file:
        file.write_function(u, 0.5)


FOLDER.mkdir(exist_ok=True)
plane, solid = domain("triangle"), domain("tetrahedron")
every_way("tensor_2", function(plane, shape=(2, 2)))
every_way("tensor_2_cells", function(plane, "DG", 0, (2, 2)))
every_way("symmetric_2", function(plane, shape=(2, 2), symmetry=True))
every_way("tensor_3", function(solid, shape=(3, 3)))
every_way("symmetric_3", function(solid, shape=(3, 3), symmetry=True))
every_way("single", function(domain("quadrilateral", np.float32)))
for cell in ("triangle", "quadrilateral", "tetrahedron", "hexahedron"):
    grid = domain(cell)
    adios(f"{cell}_P2", function(grid, degree=2, shape=(grid.geometry.dim,)))
    adios(f"{cell}_DG1", function(grid, "DG", 1))
    adios(f"{cell}_DG0", function(grid, "DG", 0))
adios("reused", function(plane), mesh_policy=io.VTXMeshPolicy.reuse)
adios("reused_once", function(plane), [0.5], mesh_policy=io.VTXMeshPolicy.reuse)
adios("bp4", function(plane), engine="BP4")

velocity, path = function(plane, "DG", 0, (2,)), str(FOLDER / "cells.vtkhdf")
vtkhdf.write_mesh(path, plane)
for time in (0, 0.5):
    fill(velocity, time)
    owned = plane.topology.index_map(2).size_local
    vtkhdf.write_cell_data(path, plane, velocity.x.array[: 2 * owned], time)
