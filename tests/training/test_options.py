"""Each setting of `train` does what it says."""

import numpy as np
import pytest
import pyvista as pv
from scipy.interpolate import RBFInterpolator

import quadrom_vtk as qv
from quadrom_vtk.rom.correction import polynomial_terms
from quadrom_vtk.training.settings import SAMPLINGS
from tests.studies import QUICK, bump, bumps, changed, relative

TRAIN, TEST = bumps(30), bumps(10, seed=1)


def error(field="u", **settings):
    return qv.train(TRAIN, field, **{"validate": False, **settings}).errors(TEST).mean()


@pytest.mark.parametrize("kernel", ["linear", "thin_plate_spline", "cubic", "quintic"])
def test_pod_and_quad_ls_equal_plain_numpy_and_scipy(kernel):
    snapshots, a = TRAIN.snapshots("u"), TRAIN.parameters["a"][:, None]
    modes = np.linalg.svd(snapshots, full_matrices=False)[2][:3]
    known = snapshots @ modes.T
    new = RBFInterpolator(a, known, kernel=kernel)([[0.4]])
    i, k = np.tril_indices(3)
    operator = np.linalg.lstsq(known[:, i] * known[:, k], snapshots - known @ modes, rcond=None)[0]
    on_mesh = qv.train(TRAIN, "u", method="quad-ls", kernel=kernel).on()
    assert relative(on_mesh.pod_part(0.4), new @ modes) < 1e-8
    assert relative(on_mesh.correction(0.4), (new[:, i] * new[:, k]) @ operator) < 1e-6


def test_terms_come_in_the_papers_order():
    assert polynomial_terms(np.array([[2, 3, 5]]), 2).tolist() == [[4, 6, 9, 10, 15, 25]]
    assert polynomial_terms(np.array([[2, 3]]), 3).tolist() == [[4, 6, 9, 8, 12, 18, 27]]


def test_a_cubic_correction_gains_on_a_quadratic_one():
    assert error(method="quad-ls", order=3) < 0.5 * error(method="quad-ls")
    assert error(order=3, steps=100) < 0.2 * error(method="pod")


@pytest.mark.parametrize(("regressor", "most"), [("rbf", 1e-4), ("gp", 1e-4), ("network", 2e-3)])
def test_each_regressor_interpolates(regressor, most):
    assert error(method="pod", rank=8, regressor=regressor) < most


def test_the_kernel_of_least_leave_one_out_error_is_the_default():
    kernels = ("linear", "thin_plate_spline", "cubic", "quintic")
    best = min(kernels, key=lambda k: qv.loo_errors(TRAIN, "u", rank=9, kernel=k).mean())
    assert qv.train(TRAIN, "u", method="pod", rank=9).describe()["fields"][0]["kernel"] == best


def test_a_logarithmic_scale_is_taken_on_request_and_found_by_auto():
    train, test = (
        changed(s, parameters={"nu": 10 ** (6 * s.parameters["a"])}) for s in (TRAIN, TEST)
    )
    plain, log = (qv.train(train, method="pod", rank=8, log=names) for names in (None, "nu"))
    assert log.errors(test).mean() < 0.05 * plain.errors(test).mean()
    assert qv.train(train, method="auto", validate=False).parameters[0].log


def test_volume_weights_make_the_modes_independent_of_the_grading():
    def singular_values(power, weighted):
        line = np.linspace(0, 1, 41) ** power
        study = bumps(mesh=pv.RectilinearGrid(line, line, [0.0]).cast_to_unstructured_grid())
        model = qv.train(study, "u", method="pod", volume_weights=weighted, validate=False)
        return model.field().singular_values[:3]

    assert singular_values(3, True) == pytest.approx(singular_values(1, True), rel=0.02)
    assert singular_values(3, False) != pytest.approx(singular_values(1, False), rel=0.1)


def test_several_fields_equal_a_model_of_each():
    both = qv.train(TRAIN, ["v", "u"], method="quad-ls", magnitude=True)
    assert both.field_names == ("v_magnitude", "u")
    assert np.array_equal(
        both.predict(0.4, "u"), qv.train(TRAIN, "u", method="quad-ls").predict(0.4)
    )
    with pytest.raises(qv.QuadROMError, match="several fields: v_magnitude, u"):
        both.predict(0.4)


def test_a_vector_in_three_dimensions_with_two_parameters():
    cube = pv.ImageData(dimensions=(7, 7, 4), spacing=(1 / 6, 1 / 6, 0.2)).to_tetrahedra()
    train, test = bumps(60, "ab", mesh=cube), bumps(10, "ab", seed=1, mesh=cube)
    model = qv.train(train, "v", steps=150, validate=False)
    assert model.predict([0.5, 0.5]).shape == (cube.n_points, 3)
    assert model.errors(test).mean() < 0.2 * qv.train(train, "v", method="pod").errors(test).mean()


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_each_rule_draws_the_fraction(sampling):
    model = qv.train(TRAIN, "u", vertices=0.5, sampling=sampling, steps=80, validate=False)
    assert len(np.unique(model.field().trained_vertices)) == 60
    assert model.errors(TEST).mean() < 0.7 * error(method="pod")


def test_named_vertices_are_the_ones_used():
    model = qv.train(TRAIN, "u", vertices=np.arange(0, 121, 2), **QUICK)
    assert model.field().trained_vertices.tolist() == list(range(0, 121, 2))


def test_auto_keeps_within_max_rank_and_picks_a_correction_there():
    model = qv.train(TRAIN, "u", method="auto", max_rank=2, steps=100, validate=False)
    assert model.field().rank <= 2
    assert model.errors(TEST).mean() < error(method="pod", rank=2) / 3


def test_time_is_a_parameter():
    mesh, (a, t) = TRAIN.mesh, np.mgrid[0:1:8j, 0:1:6j].reshape(2, -1)
    u = [bump(mesh.points, *row) for row in zip(a, t, strict=True)]
    study = qv.Study.from_arrays(mesh, {"a": a, "t": t}, {"u": u}, time_parameter="t")
    model = qv.train(study, method="pod", rank=20)
    assert model.time_parameter == "t"
    assert relative(model.predict({"t": 0.5, "a": 0.4}), bump(mesh.points, 0.4, 0.5)) < 2e-3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"field": "U"}, "no field 'U'. It has: u, v. Did you mean 'u'"),
        ({"field": None}, "Name the field"),
        ({"magnitude": True}, "is a scalar"),
        ({"method": "quad"}, "Choose from: pod"),
        ({"rank": 0}, "whole number from 1"),
        ({"rank": 2.5}, "whole number from 1"),
        ({"energy": 99}, "fraction such as"),
        ({"rank": 3, "energy": 0.9}, "rank fixes the rank"),
        ({"method": "pod", "ridge": 1}, "ridge has no effect"),
        ({"regressor": "gp", "kernel": "cubic"}, "takes no kernel"),
        ({"log": "b"}, "No parameter 'b'"),
        ({"vertices": 1.5}, "fraction such as"),
        ({"vertices": 0.01}, "at least 10"),
        ({"vertices": list(range(115, 126))}, "no vertex 125"),
        ({"sampling": "qr"}, "Give that fraction"),
        ({"device": "gpu"}, "device 'gpu' cannot be used"),
    ],
    ids=str,
)
def test_bad_settings_are_explained(settings, message):
    with pytest.raises(qv.QuadROMError, match=message):
        qv.train(TRAIN, **{"field": "u", **settings})


def test_the_chosen_rank_keeps_the_modes_of_evenly_spaced_runs_and_drops_noise():
    a = np.linspace(0, 1, 7)
    even = changed(TRAIN[:7], parameters={"a": a}, u=[bump(TRAIN.geometry.points, x) for x in a])
    assert qv.train(even, method="pod", max_rank=7).field().rank >= 6
    u = TRAIN.snapshots("u")
    noisy = changed(TRAIN, u=u + 1e-2 * np.random.default_rng(0).normal(size=u.shape))
    assert qv.train(noisy, method="pod", max_rank=30).field().rank <= 6
