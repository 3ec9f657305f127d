"""Shape checks that a model's parts make on themselves, so that a damaged file is never used."""

from __future__ import annotations

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.schema import expect


def expect_shape(array: FloatArray, shape: tuple[int | None, ...], what: str) -> None:
    """None in `shape` stands for any size above zero."""
    fits = array.ndim == len(shape) and all(
        size > 0 if wanted is None else size == wanted
        for size, wanted in zip(array.shape, shape, strict=True)
    )
    expect(fits, f"wrong shape {array.shape} of {what}")
