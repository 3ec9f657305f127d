"""What a notebook shows of a study and of a model."""

from xml.etree import ElementTree

import numpy as np
import pytest

import quadrom_vtk as qv
from tests.filters import models

NAMES = [("mu", "T"), ("<b>a&b", "$x$ <i>y")]


def rows(shown):
    page = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
    assert not any(element.text.count("$") > 1 for element in page.iter() if element.text)
    return [["".join(cell.itertext()) for cell in row] for row in page.iter("tr")]


def study_of(parameter, field):
    mesh, values = models.plate(5), np.linspace(1, 3, 9)
    snapshots = np.sin(np.outer(values, 1 + mesh.points[:, 0]))
    return qv.Study.from_arrays(mesh, {parameter: values}, {field: snapshots})


@pytest.mark.parametrize(("parameter", "field"), NAMES)
def test_a_study_shows_its_ranges_and_fields(parameter, field):
    shown = rows(study_of(parameter, field))
    assert shown[1] == [parameter, "1", "3"]
    assert shown[3] == [field, "1", "vertices"]


@pytest.mark.parametrize(("parameter", "field"), NAMES)
def test_a_model_shows_the_error_that_it_states(parameter, field):
    model = qv.train(study_of(parameter, field), method="pod", rank=2)
    stated = model.describe()["fields"][0]["validation"]
    shown = rows(model)
    assert shown[1] == [parameter, "1", "3"]
    assert shown[3][0] == field
    assert shown[3][2:] == ["2", "vertices", f"{stated['mean']:.2e}", f"{stated['median']:.2e}"]
