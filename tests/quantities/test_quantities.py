"""Quantities of fields, against integrals done by hand."""

import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose

import quadrom_vtk as qv
from tests.cells import cell_bumps
from tests.fronts import fronts
from tests.quantities import models
from tests.studies import bumps

A, B = 0.35, 0.6
AT = {"a": A, "b": B}


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        ("mean(p)", 1 + (A + B) / 2),
        ("integral(p, boundary)", 4 + 2 * (A + B)),
        ("mean(U)", [A / 2, B**2 / 2, 0]),
        ("flux(U, boundary)", A + B**2),  # the divergence
        ("force(p, boundary)", [A, B, 0]),  # the gradient
        ("moment(p, boundary)", [0, 0, (B - A) / 2]),
        ("moment(p, boundary, about=(1, 0.5)).z", -B / 2),
        ("min(p)", 1),
        ("max(U)", np.hypot(A, B**2)),
        ("probe(p, 0.33, 0.71)", 1 + 0.33 * A + 0.71 * B),
        ("abs(force(p, boundary))", np.hypot(A, B)),
        ("-2 * lift / drag + mean(U)[1]", -2 * models.lift(A, B) / models.drag(A, B) + B**2 / 2),
    ],
)
def test_a_formula_has_its_exact_value_and_so_have_the_runs(formula, exact):
    model = models.plane_model()
    quantity = model.quantity(formula)
    assert_allclose(quantity(AT), exact, atol=1e-4)
    assert_allclose(model.quantity(quantity.name)(**AT), quantity(AT))  # Its name is a formula.
    assert_allclose(
        quantity.in_runs(models.planes()), quantity(models.planes().parameters), atol=1e-4
    )


def test_a_users_surface_has_its_own_normals_and_counts_only_inside():
    model, line = models.plane_model(), pv.Line((0.5, 0, 0), (0.5, 2, 0), resolution=20)
    line = line.extract_all_edges()
    with pytest.warns(qv.QuadROMWarning, match="50 % of the surface lies outside"):
        assert model.quantity("flux", "U", surface=line)(AT) == pytest.approx(A / 2, abs=1e-5)
    inner = pv.Plane(center=(0.25, 0.25, 0), i_size=0.5, j_size=0.5)
    assert model.quantity("mean", "p", surface=inner)(AT) == pytest.approx(1 + (A + B) / 4)
    with pytest.raises(qv.QuadROMError, match="for a plane model, of lines"):
        model.quantity("flux", "U", surface=inner)


def test_a_force_says_whether_it_has_friction_and_can_add_it():
    model = models.plane_model()
    plain = model.quantity("force", "p", patch="boundary")
    whole = model.quantity("force", "p", patch="boundary", friction="U")
    assert "leaves out friction" in plain[0].notes[0]
    assert "includes friction, from U" in repr(whole)
    assert_allclose(whole(AT) - plain(AT), [-2 * A, -2 * B**2, 0], atol=1e-4)


def test_a_linear_quantity_touches_no_mesh_after_its_first_use():
    model = qv.train(bumps(), "u", method="quadnet", steps=10)
    mean = model.quantity("mean", "u", patch="boundary")
    first = mean(0.4), mean.bound(0.4)
    for basis in model._stored("vertices")._bases.values():
        basis[:] = np.nan
    assert (mean(0.4), mean.bound(0.4)) == first
    assert np.isnan(model.predict(0.4)).all()


def test_cells_are_the_solvers_own():
    study = cell_bumps()
    model = qv.train(study, method="auto")
    cells = model.predict(0.4, at="cells")
    assert model.quantity("max")(0.4) == cells.max() > model.predict(0.4).max()
    centre = model.mesh.cell_centers().points[40]
    assert model.quantity("probe", point=centre)(0.4) == pytest.approx(cells[40])


@pytest.mark.parametrize("method", ["pod", "quad-ls", "auto"])
@pytest.mark.parametrize(
    "formula", ["mean(u)", "max(u)", "probe(u, 0.4, 0.6)", "integral(u, boundary)"]
)
def test_the_bound_holds_and_is_of_use(method, formula):
    model, test = qv.train(bumps(40, "ab"), "u", method=method), bumps(60, "ab", seed=1)
    quantity = model.quantity(formula)
    errors = np.abs(quantity(test.parameters) - quantity.in_runs(test))
    bounds = quantity.bound(test.parameters)
    assert np.mean(errors <= bounds) >= 0.8
    assert np.median(bounds) < 0.5 * np.ptp(quantity.in_runs(test)) or method != "auto"


def test_derivatives_of_quantities_and_fields():
    model = models.plane_model()
    drag = model.quantity("drag")
    assert_allclose(drag.gradient(AT), [2 * (A - 0.3), 0.5], atol=1e-3)
    assert (np.abs(drag.gradient(AT) - [2 * (A - 0.3), 0.5]) <= drag.gradient_bound(AT)).all()
    slopes = model.quantity("mean", "U").gradient({"a": [A, A], "b": [B, 0.2]})
    assert_allclose(slopes[:, :2], [[[0.5, 0], [0, B]], [[0.5, 0], [0, 0.2]]], atol=1e-3)
    assert_allclose(model.gradient(AT, "p"), model.mesh.points[:, :2].T, atol=1e-4)
    mesh = model.mesh.quadrom.predict(model, AT, extras="gradient")
    assert_allclose(mesh["U_by_b"][:, 1], 2 * B * mesh.points[:, 1], atol=1e-3)


def test_a_shape_that_changes_is_integrated_as_it_then_is():
    model = models.stretched_model()
    assert model.quantity("integral")(1.7) == pytest.approx(1.7**2 / 2, rel=1e-6)
    assert_allclose(model.quantity("force", patch="boundary")(1.7), [1.7, 0, 0], atol=1e-6)
    assert model.quantity("integral").gradient(1.7) == pytest.approx([1.7], rel=1e-4)
    probe = model.quantity("probe", point=(1.5, 0.5))
    assert_allclose(probe({"a": [1.2, 1.7]}), [np.nan, 1.5])


def test_aligned_fronts_are_integrated_on_the_mesh_that_goes_with_them():
    study = fronts()
    mean = qv.train(study[:5], method="pod", align=True).quantity("mean")
    errors = np.abs(mean(study[5:].parameters) - mean.in_runs(study[5:]))
    assert errors.max() < 0.01 * mean.in_runs(study).mean()
    assert (errors <= mean.bound(study[5:].parameters)).mean() > 0.7


def test_a_cycle_has_a_value_at_each_time_and_a_mean_without_one():
    model = models.wave_model()
    corner, probe = model.quantity("corner"), model.quantity("probe(p, 0, 0)")
    times = {"speed": 1.3, "t": np.linspace(5, 6, 9)}
    assert np.ptp(corner(times)) > 1.8
    assert_allclose(corner(times), probe(times), atol=0.01)
    assert corner(speed=1.3) == pytest.approx(1.3, abs=1e-3)
    assert (corner * corner)(1.3) == pytest.approx(1.3**2 + 0.5, abs=0.01)
    assert corner.gradient(speed=1.3) == pytest.approx([1], abs=0.01)
    assert corner.gradient_bound(speed=1.3, t=5).shape == (2,)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("darg", "no result 'darg'. It has: drag, lift. Did you mean 'drag'?"),
        ("mean(q)", "no field 'q'"),
        ("mean", "several fields"),
        ("force(p)", "needs a patch"),
        ("force(U, boundary)", "is of a pressure"),
        ("flux(p, boundary)", "is of a vector"),
        ("mean(p, wall)", "no patch 'wall'"),
        ("probe(p)", "needs a point"),
        ("probe(p, 3, 3)", "outside the model's domain"),
        ("mean(p).y", "no component 1"),
        ("mean(p, surface='a.vtp')", "takes no surface"),
        ("__import__('os').getcwd()", "is no quantity"),
        ("2 + 2", "is no quantity"),
        ("drag +", "is no quantity"),
        ("(" * 300, "is no quantity"),
    ],
)
def test_a_bad_formula_is_explained(formula, words):
    with pytest.raises(qv.QuadROMError) as error:
        models.plane_model().quantity(formula)
    assert words in str(error.value)


def test_a_name_of_any_kind_can_stand_in_a_formula():
    study = models.planes()
    odd = qv.Study.from_arrays(
        study.mesh, study.parameters, {"alpha.water": study.snapshots("p")},
        results={"Cd(f) / 2": study.results["drag"]},
    )  # fmt: skip
    model = qv.train(odd, method="pod")
    assert model.quantity("Cd(f) / 2")(AT) == pytest.approx(models.drag(A, B), abs=1e-4)
    both = model.quantity("'Cd(f) / 2' * min(alpha.water)")
    assert both(AT) == pytest.approx(models.drag(A, B), abs=1e-4)
