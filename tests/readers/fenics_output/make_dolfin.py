"""Write legacy FEniCS output into the current folder. make.sh runs this on one rank and three."""

import dolfin as fem
import numpy as np
from exact import exact

fem.parameters["form_compiler"]["cpp_optimize"] = False
WORLD = fem.MPI.comm_world
ASCII = fem.XDMFFile.Encoding.ASCII


class Exact(fem.UserExpression):
    def __init__(self, shape, time, element):
        self.shape, self.time = shape, time
        super().__init__(element=element)

    def eval(self, values, x):
        values[:] = exact(np.array([x]), self.shape, self.time).ravel()

    def value_shape(self):
        return self.shape


def function(mesh, name, family="CG", degree=1, rank=0, time=0.0):
    make = (fem.FunctionSpace, fem.VectorFunctionSpace, fem.TensorFunctionSpace)[rank]
    space = make(mesh, family, degree)
    shape = (mesh.geometric_dimension(),) * rank
    result = fem.interpolate(Exact(shape, time, space.ufl_element()), space)
    result.rename(name, name)
    return result


def write(path, functions, encoding=fem.XDMFFile.Encoding.HDF5, **parameters):
    """`functions` holds pairs of a time and a function."""
    with fem.XDMFFile(WORLD, path) as file:
        file.parameters.update(parameters)
        for time, each in functions:
            file.write(each, time, encoding)


def checkpoint(path, functions, encoding=fem.XDMFFile.Encoding.HDF5):
    with fem.XDMFFile(WORLD, path) as file:
        for count, (time, each) in enumerate(functions):
            file.write_checkpoint(each, each.name(), time, encoding, append=count > 0)


def elements(label, mesh, spaces):
    """Fields named like CG2_1, for family, degree and rank, by both writers."""
    functions = [(0.0, function(mesh, "{}{}_{}".format(*space), *space)) for space in spaces]
    checkpoint(f"elements/{label}_checkpoint.xdmf", functions)
    write(f"elements/{label}_write.xdmf", functions, functions_share_mesh=True)


def every_cell():
    usual = [("CG", 1), ("CG", 2), ("DG", 0), ("DG", 1)]
    scalars = [(*space, 0) for space in usual]
    everything = [(*space, rank) for space in usual for rank in range(3)]
    kinds = fem.CellType.Type
    elements("line", fem.UnitIntervalMesh(4), scalars)
    elements("triangle", square, [*everything, ("CG", 3, 0)])
    elements("tetrahedron", cube, everything)
    quadrilaterals = fem.UnitSquareMesh.create(3, 2, kinds.quadrilateral)
    elements("quadrilateral", quadrilaterals, [*scalars, ("CG", 2, 1), ("DG", 1, 2)])
    hexahedra = fem.UnitCubeMesh.create(2, 2, 1, kinds.hexahedron)
    elements("hexahedron", hexahedra, [*scalars, ("CG", 1, 1)])
    elements("surface", fem.BoundaryMesh(cube, "exterior"), [("CG", 1, 1), ("DG", 0, 0)])


def series():
    def steps(times, *names):
        return [
            (time, function(square, name, rank=int(name == "U"), time=time))
            for time in times
            for name in names
        ]

    both = steps([0.0, 0.1, 0.1 + 0.2], "U", "p")
    write("series/repeated.xdmf", both)
    write("series/included.xdmf", both, rewrite_function_mesh=False)
    write("series/shared.xdmf", both, rewrite_function_mesh=False, functions_share_mesh=True)
    write("series/inline.xdmf", both, ASCII)
    checkpoint("series/checkpoint.xdmf", both)
    checkpoint("series/inline_checkpoint.xdmf", both, ASCII)
    for name in "Up":
        file = fem.File(f"pvd_per_field/{name}.pvd")
        for time, each in both:
            if each.name() == name:
                file << (each, time)
    fem.File("compressed/k.pvd", "compressed") << function(square, "DG0_0", "DG", 0)
    fem.File("compressed/U.pvd", "compressed") << function(square, "CG2_1", "CG", 2, 1)

    write("file_per_field/velocity.xdmf", both[::2])
    checkpoint("file_per_field/pressure.xdmf", both[1::2])
    fem.XDMFFile("file_per_field/conductivity.xdmf").write(function(square, "k", "DG", 0))
    fem.XDMFFile("file_per_field/mesh.xdmf").write(square)
    fem.XDMFFile("file_per_field/boundaries.xdmf").write(fem.MeshFunction("size_t", square, 1, 7))

    write("uneven.xdmf", steps([0.0, 1.0, 2.0], "U") + steps([0.0, 1.0], "p"))
    checkpoint("rewritten.xdmf", [(0.0, each) for _, each in steps([0.0, 1.0], "p")])
    write("adaptive.xdmf", [*steps([0.0], "p"), (1.0, function(fem.refine(square), "p", time=1))])
    odd = ["a \"b\" <c> & 'd'", "=1+1", "x/y", "速度 μ", "a:b"]
    write("odd_names.xdmf", steps([0.0, 1.0], *odd), rewrite_function_mesh=False)


def special_spaces():
    for label, mesh in (("2d", square), ("3d", cube)):
        # Interpolation into a symmetric space mixes up the components; projection does not.
        space = fem.TensorFunctionSpace(mesh, "CG", 1, symmetry=True)
        stress = fem.project(2 * fem.sym(function(mesh, "half", rank=2)), space)
        stress.rename("stress", "stress")
        checkpoint(f"symmetric_{label}.xdmf", [(0.0, stress)])
    flux = fem.Function(fem.FunctionSpace(square, "RT", 1), name="flux")
    checkpoint("raviart_thomas.xdmf", [(0.0, flux), (0.0, function(square, "p"))])
    jumps = function(square, "jumps", "DG", 1)
    for cell in fem.cells(square):
        dofs = jumps.function_space().dofmap().cell_dofs(cell.index())
        jumps.vector()[dofs] += exact(np.array([cell.midpoint().array()]))[0]
    checkpoint("jumps.xdmf", [(0.0, jumps)])

    cell = square.ufl_cell()
    taylor_hood = fem.VectorElement("CG", cell, 2) * fem.FiniteElement("CG", cell, 1)
    mixed = fem.Function(fem.FunctionSpace(square, taylor_hood))
    fem.assign(mixed, [function(square, "U", "CG", 2, 1), function(square, "p")])
    parts = [(0.0, part) for part in mixed.split()]
    for (_, part), name in zip(parts, "Up", strict=True):
        part.rename(name, name)
    write("mixed_write.xdmf", parts)
    checkpoint("mixed_checkpoint.xdmf", parts)

    disc = fem.UnitDiscMesh.create(WORLD, 2, 2, 2)
    curved = [(0.0, function(disc, f"CG{degree}", degree=degree)) for degree in (1, 2)]
    write("curved_write.xdmf", curved[1:])
    checkpoint("curved_checkpoint.xdmf", curved)
    fem.File("dolfin_xml/mesh.xml") << square


square, cube = fem.UnitSquareMesh(3, 2), fem.UnitCubeMesh(2, 1, 1)
if WORLD.size == 1:
    every_cell()
    series()
    special_spaces()
else:
    spaces = [("CG", 2, 1), ("DG", 0, 0), ("DG", 1, 0)]
    elements("parallel", fem.UnitSquareMesh(5, 4), spaces)
    elements("parallel_3d", fem.UnitCubeMesh(3, 2, 2), spaces)
    write("ranks/p.xdmf", [(0.0, function(fem.UnitSquareMesh(5, 4), "p"))])
    checkpoint("ranks/U.xdmf", [(0.0, function(fem.UnitSquareMesh(5, 4), "U", rank=1))])
    fem.File("parallel_pvd/p.pvd") << function(fem.UnitSquareMesh(5, 4), "p")
    fem.File("parallel_pvd/k.pvd") << function(fem.UnitSquareMesh(5, 4), "k", "DG", 0)
    fem.parameters["ghost_mode"] = "shared_facet"
    elements("ghosted", fem.UnitSquareMesh(5, 4), spaces)
