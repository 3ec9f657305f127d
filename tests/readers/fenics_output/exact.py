"""The fields that the solvers write into the fixtures, and that the tests expect back."""

import numpy as np


def exact(points, shape=(), time=0.0):
    """Values (n, *shape) at points (n, 1 to 3). No two components are equal."""
    x, y, z = np.pad(points, ((0, 0), (0, 3 - points.shape[1]))).T
    scalar = (1 + time) * (x**2 + 2 * y + 3 * z + 1 / 3)
    return np.multiply.outer(scalar, 1 + np.arange(np.prod(shape, dtype=int)).reshape(shape))
