"""Vertices are matched by position."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from quadrom_vtk.conversion.matching import Matcher, OtherMesh
from tests.sweep import renumbered, square, triangles

seeds = st.integers(0, 2**32 - 1)


def assert_found(reference, seed, printed=lambda points: points):
    mesh, old = renumbered(reference, seed)
    mesh = triangles(printed(mesh.points), mesh.connectivity)
    align = Matcher(reference, "first", False).mapping(mesh, "run")
    assert align(old).tolist() == list(range(len(old)))


@given(seeds, st.integers(1, 8), st.integers(-9, 9), st.floats(-1e3, 1e3), st.integers(1, 6))
def test_any_order_at_any_scale_and_grading(seed, n, power, shift, grading):
    mesh = square(n)
    assert_found(triangles((mesh.points**grading + shift) * 10.0**power, mesh.connectivity), seed)


@given(seeds)
def test_coordinates_printed_with_six_digits_still_match(seed):
    assert_found(square(7), seed, np.vectorize(lambda x: float(f"{x:.6g}")))


@given(seeds)
def test_the_two_sides_of_a_baffle_stay_apart(seed):
    half = square(3)
    points = np.vstack([half.points, half.points + np.array([1, 0, 0])])
    assert_found(triangles(points, [half.connectivity, half.connectivity + 16]), seed)


def test_equal_counts_prove_nothing():
    mesh = renumbered(square())[0]
    other = triangles(mesh.points**2, mesh.connectivity)
    with pytest.raises(OtherMesh, match="at other positions"):
        Matcher(square(), "first", False).mapping(other, "run")


def test_a_small_move_far_from_the_origin_is_still_a_move():
    mesh = square()
    far = triangles(mesh.points + 5e6, mesh.connectivity)
    with pytest.raises(OtherMesh, match="have moved"):
        Matcher(far, "first", False).mapping(triangles(far.points + 0.1, far.connectivity), "run")
