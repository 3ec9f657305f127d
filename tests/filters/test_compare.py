import numpy as np
import pytest
import pyvista

import quadrom_vtk as qv
from quadrom_vtk import QuadROMError
from quadrom_vtk.filters.compare import CompareFilter
from tests.cells import cell_bumps
from tests.filters import models
from tests.filters.test_evaluate import run
from tests.studies import relative, square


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


@pytest.mark.parametrize("at", ["points", "cells"])
def test_a_volume_weighted_model_gets_the_figure_of_model_errors(at):
    graded = square(9)
    graded.points = graded.points**3
    study = cell_bumps(mesh=graded)
    model, mesh = qv.train(study, method="pod", rank=2, volume_weights=True), study.mesh
    getattr(mesh, f"{at[:-1]}_data")["u"] = study.snapshots("u", at=at)[0]
    expected = model.errors(study[0], at=at)[0]
    plain = relative(model.predict(study[0].parameters, at=at), study[0].snapshots("u", at=at))
    assert abs(plain[0] / expected - 1) > 0.1
    halves = [mesh.extract_cells(cells) for cells in np.array_split(range(mesh.n_cells), 2)]
    for source in (mesh, pyvista.MultiBlock([*halves, mesh.extract_feature_edges()])):
        algorithm = CompareFilter(model, parameters=study.parameters["a"][0])
        assert run(algorithm, source).field_data["u_relative_error"][0] == pytest.approx(expected)
