"""From sensors to parameters."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.quantities import models
from tests.studies import bump, bumps, changed

CORNERS = np.array([[1.0, 0, 0], [0, 1, 0]])  # p is 1 + a at one, and 1 + b at the other


def test_the_intervals_are_those_of_a_linear_model():
    found = models.plane_model().infer("p", CORNERS, [1.4, 1.7], noise=[0.01, 0.03])
    assert found.parameters == pytest.approx({"a": 0.4, "b": 0.7}, abs=1e-4)
    assert found.intervals["a"] == pytest.approx((0.4 - 0.01645, 0.4 + 0.01645), abs=2e-3)
    assert np.ptp(found.intervals["b"]) == pytest.approx(2 * 1.645 * 0.03, rel=0.04)
    assert_allclose(found.field, models.plane_model().predict(found.parameters, "p"))
    assert found.fits and not found.notes


def test_the_intervals_and_the_fields_bound_hold_nine_times_in_ten():
    model, test = qv.train(bumps(40, "ab"), "u", method="auto"), bumps(50, "ab", seed=1)
    points, random = model.place_sensors("u", 4), np.random.default_rng(0)
    held, under = [], []
    for truth, field in zip(
        np.transpose([*test.parameters.values()]), test.snapshots("u"), strict=True
    ):
        found = model.infer(
            "u", points, bump(points, *truth) + random.normal(0, 0.02, 4), noise=0.02
        )
        held += [
            low <= t <= high for t, (low, high) in zip(truth, found.intervals.values(), strict=True)
        ]
        under.append(np.linalg.norm(found.field - field) < found.bound * np.linalg.norm(field))
    assert 0.8 <= np.mean(held) <= 0.98
    assert np.mean(under) >= 0.75


def test_placed_sensors_beat_most_others():
    model = qv.train(bumps(40, "ab"), "u", method="auto")

    def doubt(points):
        slopes = [model.on(points).gradient(at) for at in ([0.2, 0.3], [0.5, 0.8], [0.8, 0.4])]
        return sum(np.trace(np.linalg.inv(one @ one.T)) for one in slopes)

    others = [doubt(points) for points in np.random.default_rng(0).uniform(0, 1, (20, 4, 2))]
    assert doubt(model.place_sensors("u", 4)) < np.quantile(others, 0.1)
    on_the_wall = model.place_sensors("u", 3, among="boundary")
    assert np.isclose(np.abs(on_the_wall[:, :2] - 0.5).max(axis=1), 0.5).all()


@pytest.mark.parametrize(
    ("points", "readings", "unclear", "words"),
    [
        ([[1, 1]], [2], ("a", "b"), "cannot tell a from b"),
        ([[1, 0]], [1.4], ("b",), "cannot tell apart the values of b"),
    ],
)
def test_it_says_what_the_readings_leave_open(points, readings, unclear, words):
    with pytest.warns(qv.QuadROMWarning, match=words):
        found = models.plane_model().infer("p", points, readings, noise=0.01)
    assert found.unclear == unclear


def test_it_says_when_two_states_fit():
    study = bumps(30)
    a = study.parameters["a"]
    model = qv.train(
        changed(study, u=np.outer(1 + (a - 0.5) ** 2, 1 + study.mesh.points[:, 0])), method="auto"
    )
    with pytest.warns(qv.QuadROMWarning, match=r"another state too: a = 0\.[37]"):
        found = model.infer("u", [[0, 0]], [1.04], noise=1e-3)
    assert found.intervals["a"][0] < 0.31 and found.intervals["a"][1] > 0.69


def test_it_says_when_no_state_fits():
    with pytest.warns(qv.QuadROMWarning, match="fit no state"):
        found = models.plane_model().infer("p", [*CORNERS, [1, 1, 0]], [1.4, 1.7, 1.5], noise=0.01)
    assert not found.fits


def test_a_known_parameter_and_a_missing_component():
    found = models.plane_model().infer(
        "U", [[1, 1]], [[np.nan, 0.25]], noise=1e-3, parameters={"a": 0.2}
    )
    assert found.parameters == pytest.approx({"a": 0.2, "b": 0.5}, abs=1e-3)
    assert list(found.intervals) == ["b"]


def test_a_cycle_gives_its_phase():
    model, study = models.wave_model(), models.wave_study()
    points = model.place_sensors("p", 4)
    for row in (7, 100, 201):
        readings = [model.quantity("probe", point=p).in_runs(study[row])[0] for p in points]
        found = model.infer("p", points, readings, noise=0.01)
        assert found.parameters["speed"] == pytest.approx(study.parameters["speed"][row], abs=0.01)
        assert np.ptp(found.intervals["t"]) < 0.05
        assert_allclose(found.field, study.snapshots("p")[row], atol=0.05)


def test_a_shape_is_found_from_sensors_that_stay_put():
    study = models.stretched_model()
    mesh, a = study.mesh, np.linspace(1, 2, 9)
    points = mesh.points * np.column_stack([a, a * 0 + 1, a * 0 + 1])[:, None]
    ramps = np.tile(mesh.points[:, 0], (9, 1))  # x / a
    model = qv.train(
        qv.Study.from_arrays(mesh, {"a": a}, {"p": ramps}, points=points), method="pod", rank=1
    )
    [point] = model.place_sensors("p", 1)
    assert 0.8 < point[0] <= 1.1
    found = model.infer("p", [point], [point[0] / 1.6], noise=1e-3)
    assert found.parameters["a"] == pytest.approx(1.6, abs=1e-3)


@pytest.mark.parametrize(
    ("points", "readings", "noise", "words"),
    [
        ([[5, 5]], [1], 0.1, "outside the model's domain"),
        (CORNERS, [1], 0.1, "a row for each sensor"),
        (CORNERS, [1, 1], 0, "standard deviation"),
        (CORNERS, [1, 1], [1, 1, 1], "standard deviation"),
        (CORNERS, [np.nan, np.nan], 1, "all missing"),
        (CORNERS, ["a", 1], 1, "must be numbers"),
    ],
)
def test_bad_readings_are_explained(points, readings, noise, words):
    with pytest.raises(qv.QuadROMError, match=words):
        models.plane_model().infer("p", points, readings, noise=noise)
