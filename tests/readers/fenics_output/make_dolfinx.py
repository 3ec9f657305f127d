"""Write dolfinx output into the current folder. make.sh runs this on one rank and on three."""

import numpy as np
import ufl
from dolfinx import fem, io
from dolfinx import mesh as meshes
from exact import exact
from mpi4py import MPI
from petsc4py import PETSc

WORLD = MPI.COMM_WORLD
KINDS = meshes.CellType


def function(mesh, name, family="CG", degree=1, rank=0, time=0.0, factor=1):
    make = (fem.FunctionSpace, fem.VectorFunctionSpace, fem.TensorFunctionSpace)[rank]
    result = fem.Function(make(mesh, (family, degree)), name=name)
    shape = (mesh.geometry.dim,) * rank
    result.interpolate(lambda x: factor * exact(x.T, shape, time).reshape(x.shape[1], -1).T)
    return result


def write(path, mesh, functions, encoding=io.XDMFFile.Encoding.HDF5, tags=()):
    """`functions` holds pairs of a time and a function."""
    with io.XDMFFile(WORLD, path, "w", encoding) as file:
        file.write_mesh(mesh)
        for each in tags:
            file.write_meshtags(each)
        for time, each in functions:
            file.write_function(each, time)


def second_order(mesh):
    """The same cells, with nodes on their edges and a bend."""
    element = ufl.VectorElement("Lagrange", mesh.ufl_cell(), 2)
    space = fem.FunctionSpace(mesh, ("Lagrange", 2))
    points = space.tabulate_dof_coordinates()[:, : mesh.geometry.dim].copy()
    points[:, 1] += 0.1 * points[:, 0] ** 2
    cells = space.dofmap.list.array.reshape(space.dofmap.list.num_nodes, -1).astype(np.int64)
    return meshes.create_mesh(WORLD, cells, points, ufl.Mesh(element))


def every_cell():
    shapes = {"line": meshes.create_unit_interval(WORLD, 4)}
    for name in ("triangle", "quadrilateral"):
        shapes[name] = meshes.create_unit_square(WORLD, 3, 2, getattr(KINDS, name))
    for name in ("tetrahedron", "hexahedron"):
        shapes[name] = meshes.create_unit_cube(WORLD, 2, 1, 1, getattr(KINDS, name))
    for name, mesh in shapes.items():
        ranks = range(1 if name == "line" else 3)
        spaces = [(*space, rank) for space in (("CG", 1), ("DG", 0)) for rank in ranks]
        spaces += [("CG", 2, 0), ("DG", 1, 0)]
        functions = [(0.0, function(mesh, "{}{}_{}".format(*space), *space)) for space in spaces]
        write(f"elements/{name}.xdmf", mesh, functions)
        if name != "line":
            curved = second_order(mesh)
            write(f"curved/{name}.xdmf", curved, [(0.0, function(curved, "T", degree=2))])
            with io.VTKFile(WORLD, f"curved_pvd/{name}.pvd", "w") as file:
                file.write_function(function(curved, "T", degree=2), 0.0)


def tags(dimension, name):
    marked = meshes.locate_entities(square, dimension, lambda x: x[0] < 0.5)
    square.topology.create_connectivity(dimension, 2)
    result = meshes.meshtags(square, dimension, marked, np.full(len(marked), 7, np.int32))
    result.name = name
    return result


def series():
    both = [
        (time, function(square, name, rank=int(name == "U"), time=time))
        for time in (0.0, 0.1, 0.1 + 0.2)
        for name in "Up"
    ]
    marks = [tags(1, "facets"), tags(2, "cells")]
    write("series/tagged.xdmf", square, both, tags=marks)
    write("series/inline.xdmf", square, both, io.XDMFFile.Encoding.ASCII, marks)
    write("mesh_only.xdmf", square, [], tags=marks)
    write("unnamed/velocity.xdmf", square, [(0.0, function(square, "f", rank=1))])
    write("unnamed/pressure.xdmf", square, [(0.0, function(square, "f"))])


def own_nodes():
    """VTKFile gives a function of higher degree, or with jumps, points of its own."""
    skewed = meshes.create_unit_square(WORLD, 4, 3)
    skewed.geometry.x[:, :2] = skewed.geometry.x[:, :2] @ [[1.1, 0.3], [0.2, 0.7]] + 0.1
    for family, degree in (("CG", 2), ("DG", 1)):
        with io.VTKFile(WORLD, f"own_nodes/{family}{degree}_np{WORLD.size}.pvd", "w") as file:
            file.write_function(function(skewed, "T", family, degree), 0.0)


square = meshes.create_unit_square(WORLD, 3, 2)
if np.iscomplexobj(PETSc.ScalarType()):
    write("complex.xdmf", square, [(0.0, function(square, "u", factor=1 + 2j))])
elif WORLD.size == 1:
    every_cell()
    series()
    own_nodes()
else:
    own_nodes()
    box = meshes.create_unit_cube(WORLD, 3, 2, 2, KINDS.hexahedron)
    functions = function(box, "CG1_1", rank=1), function(box, "DG0_0", "DG", 0)
    write("elements/parallel.xdmf", box, [(0.0, each) for each in functions])
    with io.VTKFile(WORLD, "parallel_pvd/out.pvd", "w") as file:
        for time in (0.0, 0.5):
            file.write_function(function(square, "U", rank=1, time=time), time)
            file.write_function(function(square, "k", "DG", 0, time=time), time)
