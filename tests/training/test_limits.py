"""A scalar that no run lets go below 0, or above 1, stays so in all that is handed over."""

import numpy as np
import pytest

import quadrom_vtk as qv
from tests.studies import relative, square


def fronts(height, offset=0.0):
    """Steps that move, which POD overshoots on both sides."""
    mesh, a = square(15), np.linspace(0.2, 0.8, 7)
    points, cells = (
        height * (x[:, 0] < a[:, None]) + offset for x in (mesh.points, mesh.cell_centers().points)
    )
    return qv.Study.from_arrays(mesh, {"a": a}, {"u": points}, cells={"u": cells})


def outputs(model):
    fine = qv.refine(model.mesh)
    for at in ("vertices", "cells"):
        for there in (model.on(at=at), model.on(fine, at=at)):
            yield there.predict(0.45)
    yield fine.quadrom.predict(model, a=0.45)["u"]


@pytest.mark.parametrize("method", ["pod", "quad-ls"])
def test_a_fraction_stays_within_0_and_1(method, tmp_path):
    qv.train(fronts(1), method=method).save(tmp_path / "model.qrom")
    model, free = qv.load(tmp_path / "model.qrom"), qv.train(fronts(1), method=method, clip=False)
    for kept, wild in zip(outputs(model), outputs(free), strict=True):
        assert wild.min() < -0.01 and wild.max() > 1.01
        assert np.array_equal(kept, wild.clip(0, 1))
    here = model.on()
    assert (here.pod_part(0.45) + here.correction(0.45)).clip(0, 1) == pytest.approx(
        here.predict(0.45)
    )


def test_a_positive_field_has_no_upper_limit_and_a_signed_one_none():
    positive = qv.train(fronts(30), method="pod").predict(0.45)
    assert positive.min() == 0 and positive.max() > 30.3
    assert qv.train(fronts(1, -0.1), method="pod").predict(0.45).min() < -0.11


def test_a_magnitude_is_never_negative_but_its_components_are():
    steps = fronts(1)
    u = steps.snapshots("u")[:, :, None] * [0.6, 0.8]
    study = qv.Study.from_arrays(steps.mesh, steps.parameters, {"u": u})
    length = qv.train(study, method="pod", magnitude=True).predict(0.45)
    assert length.min() == 0 and length.max() > 1
    assert qv.train(study, method="pod").predict(0.45).min() < 0


def test_the_errors_are_those_of_the_clipped_values():
    study = fronts(1)
    model = qv.train(study, method="pod")
    expected = relative(model.predict(study.parameters), study.snapshots("u"))
    assert model.errors(study) == pytest.approx(expected)
