"""Why two meshes cannot correspond, and pairing off what they have in common."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh

# A mesh that is this many times larger or smaller in every direction is in other units.
_OTHER_UNITS = 9.5


class Mismatch(Exception):
    """Its text goes on from "the run ...", and has {reference} for the other mesh's name."""


def check_kind(mesh: Mesh, reference: Mesh) -> None:
    """Raise `Mismatch` if the mesh is far larger or smaller all round, or has other patches."""
    ours, theirs = (np.sort(np.ptp(one.points, axis=0))[1:] for one in (reference, mesh))
    factors = theirs[ours > 1e-6 * ours.max()] / ours[ours > 1e-6 * ours.max()]
    if len(factors) and (factors.min() > _OTHER_UNITS or factors.max() < 1 / _OTHER_UNITS):
        raise Mismatch(f"is {factors[-1]:.3g} times the size of {{reference}}, as in other units")
    names, known = set(mesh.patches.names), set(reference.patches.names)
    if names != known:
        lists = (("has", names - known), ("lacks", known - names))
        said = " and ".join(f"{verb} {', '.join(sorted(some))}" for verb, some in lists if some)
        said = said.replace("{", "{{").replace("}", "}}")
        raise Mismatch(f"has another set of patches than {{reference}}: it {said}")


def paired(
    ours: FloatArray, theirs: FloatArray, our_kinds: Sequence[Hashable], kinds: Sequence[Hashable]
) -> IntArray | None:
    """For each row of `ours`, a near one of `theirs` of its kind, or None if kinds differ."""
    if len(ours) != len(theirs):
        return None
    unlike = np.array([[a != b for b in kinds] for a in our_kinds]).reshape(len(ours), len(ours))
    costs = ((ours[:, None] - theirs) ** 2).sum(axis=2)
    rows, columns = linear_sum_assignment(costs + unlike * (1 + costs.sum()))
    return None if unlike[rows, columns].any() else columns


def normalised(points: FloatArray, within: FloatArray) -> FloatArray:
    """Coordinates in which the points `within` span about -1/2 to 1/2 along each axis."""
    low, extent = within.min(axis=0), np.ptp(within, axis=0)
    return (points - low - extent / 2) / (extent + 0.02 * extent.max() + np.finfo(float).tiny)
