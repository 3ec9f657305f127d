import numpy as np
import pytest
import pyvista

from quadrom_vtk import QuadROMError
from quadrom_vtk.filters.compare import CompareFilter
from tests.filters import models
from tests.filters.test_evaluate import run


def compare(source, **settings):
    algorithm = CompareFilter(models.flow_model("quad-ls"), parameters=20, **settings)
    return run(algorithm, source).field_data["U_relative_error"][0]


@pytest.fixture
def truth():
    mesh = models.plate()
    mesh["U"] = models.flow(mesh.points, 30)
    return mesh


def test_the_error_is_the_same_however_the_input_is_split(truth):
    error = models.flow_model("quad-ls").predict(20) - truth["U"]
    expected = pytest.approx(np.linalg.norm(error) / np.linalg.norm(truth["U"]))
    halves = [truth.extract_cells(cells) for cells in np.array_split(range(truth.n_cells), 2)]
    assert compare(truth) == expected
    assert (
        compare(pyvista.MultiBlock([*halves, truth.translate([9, 0, 0]), models.plate(2)]))
        == expected
    )


def test_a_reference_of_another_shape_or_place_is_refused(truth):
    truth["p"] = truth.points[:, 0]
    with pytest.raises(QuadROMError, match="'p' has 1 components"):
        compare(truth, reference="p")
    with pytest.raises(QuadROMError, match="No point"):
        compare(truth.translate([9, 0, 0]))
    with pytest.raises(QuadROMError, match="no field data 'mu'"):
        compare(truth, from_input=True)
