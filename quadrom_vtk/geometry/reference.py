"""The linear reference cells: their corners, faces, weights and regular subdivisions."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class ReferenceCell:
    """A cell in VTK's order and parametric coordinates.

    `corners` and `faces` are words of digits: a corner's coordinates, and a face's corners,
    anticlockwise from outside.
    """

    vtk_type: int
    corner_words: str
    face_words: str

    @cached_property
    def corners(self) -> IntArray:
        """(corners, dimension)."""
        return np.array(_digits(self.corner_words) or [[]], np.int64)

    @cached_property
    def faces(self) -> list[list[int]]:
        """The corners of each face, edge or end."""
        return _digits(self.face_words)

    @property
    def dimension(self) -> int:
        """0 for a vertex, up to 3 for a solid."""
        return int(self.corners.shape[1])

    @property
    def is_simplex(self) -> bool:
        """Whether the weights are affine."""
        return len(self.corners) == self.dimension + 1

    @cached_property
    def incidence(self) -> FloatArray:
        """(faces, corners): 1 where the face has the corner."""
        return np.array(
            [np.bincount(face, minlength=len(self.corners)) for face in self.faces], float
        )

    @cached_property
    def _polynomials(self) -> tuple[IntArray, FloatArray]:
        """Exponents (terms, dimension), and the coefficients (1 + dimension, corners, terms) of
        the weights and of their derivatives."""
        # The corners' own coordinates serve as exponents. A pyramid is a cube with its top shrunk.
        exponents = HEXAHEDRON.corners if self is PYRAMID else self.corners
        weights = np.rint(np.linalg.inv(_monomials(exponents, exponents.T.astype(float))))
        if self is PYRAMID:
            weights = np.vstack([weights[:4], weights[4:].sum(axis=0)])
        steps = exponents[:, None] - exponents[None]
        slopes = [weights @ (steps == axis).all(axis=2) for axis in np.eye(self.dimension)]
        return exponents, np.array([weights, *slopes])

    def weights(self, coordinates: FloatArray) -> FloatArray:
        """The corners' weights: (dimension, n) -> (corners, n)."""
        if self.is_simplex:
            return np.vstack([1 - coordinates.sum(axis=0), coordinates])
        exponents, table = self._polynomials
        return table[0] @ _monomials(exponents, coordinates)

    def weights_and_slopes(self, coordinates: FloatArray) -> FloatArray:
        """The weights and then their derivatives: (dimension, n) -> (1 + dimension, corners, n)."""
        exponents, table = self._polynomials
        return table @ _monomials(exponents, coordinates)


def _digits(words: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in words.split()]


def _monomials(exponents: IntArray, coordinates: FloatArray) -> FloatArray:
    terms = np.ones((len(exponents), coordinates.shape[1]))
    for term, axis in zip(*np.nonzero(exponents), strict=True):
        terms[term] *= coordinates[axis]
    return terms


VERTEX = ReferenceCell(1, "", "")
LINE = ReferenceCell(3, "0 1", "0 1")
TRIANGLE = ReferenceCell(5, "00 10 01", "01 12 20")
QUAD = ReferenceCell(9, "00 10 11 01", "01 12 23 30")
TETRAHEDRON = ReferenceCell(10, "000 100 010 001", "021 013 123 203")
HEXAHEDRON = ReferenceCell(12, "000 100 110 010 001 101 111 011", "0321 4567 0154 1265 2376 3047")
WEDGE = ReferenceCell(13, "000 100 010 001 101 011", "021 345 0143 1254 2035")
PYRAMID = ReferenceCell(14, "000 100 110 010 001", "0321 014 124 234 304")

EXTRUDED = {LINE: QUAD, TRIANGLE: WEDGE, QUAD: HEXAHEDRON}


def subdivision(shape: ReferenceCell, parts: int) -> list[tuple[ReferenceCell, FloatArray]]:
    """The children of a cell whose edges are cut into `parts`, each with its parent's handedness.

    A child is its shape and its corners' coordinates in the parent, (corners, dimension).
    A pyramid can only be cut in two.
    """
    if shape is PYRAMID:
        return _pyramid_children()
    if shape is WEDGE:
        layers = np.repeat([0, 1], 3)[:, None]
        return [
            (WEDGE, np.hstack([np.tile(base, (2, 1)), (layers + layer) / parts]))
            for _, base in subdivision(TRIANGLE, parts)
            for layer in range(parts)
        ]
    origins = [np.array(at) for at in itertools.product(range(parts), repeat=shape.dimension)]
    if shape.dimension < 2 or not shape.is_simplex:
        return [(shape, (origin + shape.corners) / parts) for origin in origins]
    # Freudenthal's rule: every path along the edges of a lattice cube is a simplex.
    children: list[tuple[ReferenceCell, FloatArray]] = []
    for origin, steps in itertools.product(origins, itertools.permutations(shape.corners[1:])):
        path = np.cumsum([origin, *steps], axis=0)
        corners = -np.diff(path, axis=1, append=0)
        if corners.min() >= 0:
            if np.linalg.det(corners[1:] - corners[0]) < 0:
                corners[[0, 1]] = corners[[1, 0]]
            children.append((shape, corners / parts))
    return children


def _pyramid_children() -> list[tuple[ReferenceCell, FloatArray]]:
    words = (
        "000 100 110 010 001, 100 200 210 110 201, 110 210 220 120 221, 010 110 120 020 021,"
        "001 201 221 021 002, 001 021 221 201 110,"
        "100 001 201 110, 210 201 221 110, 120 221 021 110, 010 021 001 110"
    )
    children = [np.array(_digits(child)) / 2 for child in words.split(",")]
    return [(PYRAMID if len(child) == 5 else TETRAHEDRON, child) for child in children]
