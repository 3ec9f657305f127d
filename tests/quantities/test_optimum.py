"""The best design, the variance's shares, and sweeps."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.quantities import models
from tests.studies import bumps, changed


@pytest.fixture
def drag():
    return models.plane_model().quantity("drag")


@pytest.fixture
def lift():
    return models.plane_model().quantity("lift")


def test_the_least_value_and_its_edge(drag):
    best = qv.minimize(drag)
    assert best.parameters == pytest.approx({"a": 0.3, "b": 0}, abs=2e-3)
    assert (best.edge, best.value) == ({"b": "low"}, pytest.approx(1, abs=1e-3))
    assert "edge of the range, with b at its low end" in str(best)
    assert qv.maximize(drag).parameters == {"a": 1, "b": 1}


def test_a_constraint_moves_it_off_the_edge(drag, lift):
    # On a + b = 0.8, the drag is least where 2 (a - 0.3) = 0.5.
    best = qv.minimize(drag, [(lift, 0.4, None)])
    assert best.parameters == pytest.approx({"a": 0.55, "b": 0.25}, abs=5e-3)
    assert not best.edge
    assert 0.4 <= best.constraints[0].value < 0.4001
    exact = qv.minimize(drag, [(lift, 0.4, 0.4)])
    assert exact.parameters == pytest.approx(best.parameters, abs=5e-3)


def test_values_can_be_held_and_ranges_narrowed(drag):
    best = qv.minimize(drag, parameters={"b": 0.5}, ranges={"a": (0.6, 7)})
    assert (best.parameters, best.edge) == ({"a": 0.6, "b": 0.5}, {"a": "low"})


def test_the_deepest_of_several_valleys_is_found():
    a, study = np.linspace(0, 1, 41), bumps(41)
    waves = {"waves": np.cos(25 * a) + (a - 0.65) ** 2}
    study = qv.Study.from_arrays(study.mesh, {"a": a}, {"u": study.snapshots("u")}, results=waves)
    model = qv.train(study, method="pod", validate=False)
    assert qv.minimize(model.quantity("waves")).parameters["a"] == pytest.approx(
        np.pi / 5, abs=3e-3
    )


def test_runs_on_a_line_keep_the_answer_on_it():
    study = bumps()
    a = study.parameters["a"]
    with pytest.warns(qv.QuadROMWarning, match="vary together"):
        model = qv.train(changed(study, parameters={"a": a, "c": 3 - 2 * a}), method="pod")
    best = qv.minimize(model.quantity("mean"))
    assert best.parameters["c"] == pytest.approx(3 - 2 * best.parameters["a"], abs=1e-3)
    with pytest.raises(qv.QuadROMError, match="moved together"):
        qv.variance_shares(model.quantity("mean"))


def test_shapes_and_cycles():
    area = models.stretched_model().quantity("integral")
    assert qv.maximize(area, [(area, None, 1.125)]).parameters["a"] == pytest.approx(1.5, abs=1e-4)
    assert qv.minimize(models.wave_model().quantity("corner")).parameters == {"speed": 1}
    assert qv.variance_shares(area)["a"].total == pytest.approx(1, abs=0.01)


def test_what_cannot_be_asked_is_explained(drag, lift):
    with pytest.raises(qv.QuadROMError, match=r"The nearest has lift = 1\.6, at a = 1, b = 1"):
        qv.minimize(drag, [(lift, 2, None)])
    with pytest.raises(qv.QuadROMError, match="is a vector"):
        qv.minimize(drag.model.quantity("mean(U)"))
    with pytest.raises(qv.QuadROMError, match="least or None"):
        qv.minimize(drag, [(lift, 2)])
    with pytest.raises(qv.QuadROMError, match="Every parameter is held"):
        qv.minimize(drag, parameters={"a": 0, "b": 0})


def test_suggest_aims_at_it(drag, lift):
    best = qv.minimize(drag, [(lift, 0.4, None)]).parameters
    first, *others = qv.suggest(drag.model, "p", count=3, aim=best)
    assert first == best
    assert all(0 < np.hypot(o["a"] - best["a"], o["b"] - best["b"]) < 0.2 for o in others)
    [other] = qv.suggest(drag.model, "p", aim={"a": 1, "b": 1})
    assert other != {"a": 1, "b": 1} and min(other.values()) > 0.6, "that one has been run"


def test_the_shares_of_a_product_are_sobols(lift):
    a, b = lift.model.quantity("force(p, boundary)")[0], lift.model.quantity("force(p, boundary).y")
    # The variance of a b is 7/144, of which each explains 3/144 alone.
    for share in qv.variance_shares(a * b).values():
        assert share[:2] == pytest.approx((3 / 7, 4 / 7), abs=0.005)
    assert qv.variance_shares(a * b, {"b": 0.5})["a"].total == pytest.approx(1, abs=0.005)
    assert qv.variance_shares(a)["b"].total < 1e-6


def test_a_sweep_is_a_table(drag):
    table = qv.sweep([drag, drag.model.quantity("mean(U)")], "b", parameters={"a": 0.3}, steps=5)
    assert list(table)[:4] == ["b", "drag", "drag bound", "mean(U).x"]
    assert_allclose(table["drag"], 1 + np.linspace(0, 0.5, 5), atol=1e-3)
    turn = qv.sweep(models.wave_model().quantity("corner"), "t")
    assert turn["corner"][0] == pytest.approx(turn["corner"][-1])
