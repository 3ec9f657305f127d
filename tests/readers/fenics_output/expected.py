"""What the fields of the fixtures must be once they are read."""

import numpy as np
from numpy.testing import assert_allclose

from tests.readers.fenics_output.exact import exact


def full(points, rank, time=0.0):
    """The exact field, with three components for a vector and nine for a tensor."""
    dimension = np.count_nonzero(np.ptp(points, axis=0))
    values = exact(np.asarray(points), (dimension,) * rank, time)
    padded = np.pad(values, [(0, 0)] + [(0, 3 - dimension)] * rank)
    return padded.reshape(len(points), -1) if rank else padded


def cell_means(grid, rank, time=0.0):
    """At each vertex, the mean of the exact values at the centres of the cells around it."""
    cells = [grid.get_cell(index).point_ids for index in range(grid.n_cells)]
    centres = [grid.points[cell].mean(axis=0) for cell in cells]
    # The vertices tell `full` the dimension, which the centres of one layer of cells do not.
    values = full(np.vstack([centres, grid.points]), rank, time)[: len(cells)]
    return np.array(
        [values[[vertex in cell for cell in cells]].mean(axis=0) for vertex in range(grid.n_points)]
    )


def assert_exact(grid, name, rank=0, time=0.0, on_cells=False, tolerance=1e-13):
    """The default tolerance is far below single precision."""
    expected = cell_means(grid, rank, time) if on_cells else full(grid.points, rank, time)
    assert grid[name].dtype == np.float64
    assert_allclose(grid[name], expected, rtol=tolerance, atol=tolerance, err_msg=name)
