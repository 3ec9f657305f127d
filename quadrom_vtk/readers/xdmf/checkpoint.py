"""A function from legacy FEniCS's `write_checkpoint`, evaluated at each cell's nodes."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.xdmf.document import Node
from quadrom_vtk.readers.xdmf.items import read_floats, read_indices
from quadrom_vtk.readers.xdmf.lagrange import node_weights

_CONTINUOUS, _DISCONTINUOUS = ("cg", "q"), ("dg", "dq")


def corner_values(attribute: Node, mesh: Mesh) -> FloatArray:
    """The function's value (len(mesh.connectivity), C) at each node of each cell."""
    path, name = attribute.path, attribute.attributes.get("Name")
    family, degree = attribute.word("ElementFamily"), int(attribute.word("ElementDegree"))
    weights = node_weights(mesh, degree)
    if weights is None or family not in _CONTINUOUS + _DISCONTINUOUS:
        raise QuadROMError(
            f"{path}: field {name!r} is in the space {family.upper()}{degree}, whose values at "
            "the vertices cannot be read. Project it to CG or DG before writing it, or ask for "
            "the other fields by name."
        )
    cell_dofs, vector = _arrays(attribute, len(mesh.cell_types), weights.shape[1])
    # Taking one node at a time keeps a NaN in an unused degree of freedom out of the result.
    values = np.stack(
        [vector[cell_dofs[:, :, row != 0]] @ row[row != 0] for row in weights], axis=1
    ).reshape(len(mesh.connectivity), -1)
    if family in _CONTINUOUS and not _is_continuous(cell_dofs, weights, mesh):
        raise damaged(path, f"the degrees of freedom of {name!r} do not fit its mesh")
    return values


def _arrays(attribute: Node, cells: int, per_component: int) -> tuple[IntArray, FloatArray]:
    """Each cell's degrees of freedom (cells, C, per_component), and their values.

    The rows are in the order of the grid's own topology. The fourth array, "cells", numbers them
    in the mesh that the solver started from, which the file does not hold.
    """
    items = attribute.all("DataItem")
    if len(items) < 2:
        raise damaged(attribute.path, "a checkpoint lacks its degrees of freedom or their values")
    cell_dofs, vector = read_indices(items[0]).ravel(), read_floats(items[1]).ravel()
    fits = len(cell_dofs) > 0 and len(cell_dofs) % (cells * per_component) == 0
    if fits and len(items) > 2:
        starts = read_indices(items[2]).ravel()
        fits = np.array_equal(starts, np.arange(cells + 1) * (len(cell_dofs) // cells))
    if not fits or cell_dofs.min() < 0 or cell_dofs.max() >= len(vector):
        raise damaged(attribute.path, "a checkpoint's degrees of freedom do not fit its element")
    return cell_dofs.reshape(cells, -1, per_component), vector


def _is_continuous(cell_dofs: IntArray, weights: FloatArray, mesh: Mesh) -> bool:
    """Whether all cells at a vertex name the same degree of freedom for it."""
    plain = weights.max(axis=1) == 1
    vertices = mesh.connectivity.reshape(len(cell_dofs), -1)[:, plain]
    dofs = cell_dofs[:, 0, weights.argmax(axis=1)[plain]]
    dof_of = np.zeros(len(mesh.points), np.int64)
    dof_of[vertices] = dofs
    return np.array_equal(dof_of[vertices], dofs)
