"""What dolfinx's output has in common, whichever library reads it."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import Mesh

# (Lagrange type, nodes) -> the ordinary cell that it is. dolfinx writes only Lagrange cells.
_FIRST_ORDER = {(68, 2): 3, (69, 3): 5, (70, 4): 9, (71, 4): 10, (72, 8): 12}
# By the number of components, which of them each full one is; -1 is zero.
_FULL = {2: [0, 1, -1], 4: [0, 1, -1, 2, 3, -1, -1, -1, -1]}


def is_lagrange(mesh: Mesh) -> bool:
    return bool(len(mesh.cell_types)) and bool((mesh.cell_types >= 68).all())


def simplified(mesh: Mesh) -> Mesh:
    """The same mesh, in which Lagrange cells of the first order are now ordinary ones."""
    sizes = np.diff(mesh.offsets)
    for (kind, nodes), ordinary in _FIRST_ORDER.items():
        mesh.cell_types[(mesh.cell_types == kind) & (sizes == nodes)] = ordinary
    return mesh


def in_full(values: FloatArray) -> FloatArray:
    """Plane vectors and tensors (n, C) with three and nine components."""
    columns = _FULL.get(values.shape[1])
    return values if columns is None else np.pad(values, ((0, 0), (0, 1)))[:, columns]
