"""Ordinary studies that trip up a naive training."""

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.rom.rbf import KERNELS
from quadrom_vtk.training.pod.decomposition import rank_for_energy
from tests.studies import QUICK, bump, bumps, changed, relative, square

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

METHODS = {
    "pod": {"method": "pod"},
    "quad-ls": {"method": "quad-ls"},
    "quadnet": {"method": "quadnet", **QUICK},
    "quadnet-mu": QUICK,
}
every_method = pytest.mark.parametrize("settings", METHODS.values(), ids=METHODS)


@every_method
def test_units_and_origin_change_nothing(settings):
    study, at = bumps(parameters="ab"), np.array([0.4, 0.6])
    mesh = study.mesh
    mesh.points = 1000 * mesh.points + [5e5, -2e4, 300]
    a, b = study.parameters.values()
    other = changed(study, mesh, {"a": 1e9 * a, "b": 273.15 + b}, 1e-9 * study.snapshots("u"))
    points = np.random.default_rng(0).random((50, 3)) * [1, 1, 0]
    plain = qv.train(study, "u", **settings).on(points).predict(at)
    scaled = qv.train(other, **settings).on(1000 * points + [5e5, -2e4, 300])
    assert relative(1e9 * scaled.predict([0.4e9, 273.75]), plain) < 1e-5


@every_method
def test_the_order_of_the_runs_changes_nothing(settings):
    study = bumps()
    shuffled = study[np.random.default_rng(1).permutation(len(study))]
    first, second = (qv.train(runs, "u", **settings).predict(0.4) for runs in (study, shuffled))
    assert relative(first, second) < 1e-5


def test_two_runs_with_the_same_parameters_are_named():
    study = bumps(8)
    a = study.parameters["a"].copy()
    a[6] = a[2]
    with pytest.raises(qv.QuadROMError, match="run 2 and run 6 have the same parameters"):
        qv.train(changed(study, parameters={"a": a}))


def test_a_constant_parameter_is_dropped_with_a_notice():
    study = bumps()
    extra = changed(study, parameters={"nu": np.full(len(study), 0.1), **study.parameters})
    with pytest.warns(qv.QuadROMWarning, match="'nu' is 0.1 in every run"):
        model = qv.train(extra, method="pod")
    assert [p.name for p in model.parameters] == ["a"]
    expected = qv.train(study, "u", method="pod").predict(0.4)
    assert relative(model.predict({"a": 0.4, "nu": 0.1}), expected) < 1e-12


def test_one_run_is_refused():
    with pytest.raises(qv.QuadROMError, match="needs at least 2"):
        qv.train(bumps(1), "u")


@pytest.mark.filterwarnings("ignore::quadrom_vtk.QuadROMWarning")
@pytest.mark.parametrize("runs", [2, 3, 4])
@pytest.mark.parametrize("kernel", KERNELS)
def test_few_runs_work_with_every_kernel(kernel, runs):
    study = bumps(runs, "ab")
    model = qv.train(study, "u", method="pod", rank=runs, kernel=kernel)
    assert model.errors(study).max() < 1e-6
    assert 0 < model.error_bound([0.5, 0.5]) < np.inf


@pytest.mark.filterwarnings("ignore::quadrom_vtk.QuadROMWarning")
@pytest.mark.parametrize("runs", [2, 3])
@pytest.mark.parametrize("method", ["quad-ls", "quadnet", "quadnet-mu", "auto"])
def test_few_runs_work_with_every_method(method, runs):
    study, steps = bumps(runs), {} if method == "quad-ls" else {"steps": 5}
    assert qv.train(study, "u", method=method, **steps).errors(study).max() < 0.5


def test_parameters_on_a_line_work_there_and_warn_elsewhere():
    study = bumps()
    a = study.parameters["a"]
    with pytest.warns(qv.QuadROMWarning, match="lie on a line"):
        model = qv.train(changed(study, parameters={"a": a, "b": 3 * a + 1}), method="pod", rank=8)
    assert relative(model.predict([0.4, 2.2]), bump(study.geometry.points, 0.4)) < 1e-4
    with pytest.warns(qv.QuadROMWarning, match="moved together"):
        model.predict([0.4, 3.0])


def of_rank_two(singular=(1, 1)):
    mesh, a = square(), np.linspace(0, 1, 12)
    x, y, _ = mesh.points.T
    u = singular[0] * np.outer(1 + a, x) + singular[1] * np.outer(a**2, y)
    return qv.Study.from_arrays(mesh, {"a": a}, {"u": u})


@every_method
def test_a_high_rank_is_capped_and_vanishing_residuals_give_no_nan(settings):
    study = of_rank_two()
    with pytest.warns(qv.QuadROMWarning, match="capped at 2 and not 5"):
        model = qv.train(study, rank=5, **settings)
    assert model.field().rank == 2
    x, y, _ = study.geometry.points.T
    assert relative(model.predict(0.37), 1.37 * x + 0.37**2 * y) < 1e-8
    assert np.isfinite(model.on().error_field(0.37)).all()


def test_energy_counts_squared_singular_values():
    singular = np.array([10, 1, 0.1])
    assert [rank_for_energy(singular, e) for e in (0.99, 0.995, 0.99999, 1)] == [1, 2, 3, 3]
    random = np.random.default_rng(0)
    left, right = (np.linalg.qr(random.normal(size=(n, 3)))[0] for n in (8, 121))
    study = changed(bumps(8), u=left * singular @ right.T)
    assert qv.train(study, method="pod", energy=0.99).field().rank == 1


@every_method
def test_an_all_zero_snapshot_gives_no_nan(settings):
    mesh, a = square(), np.linspace(0, 1, 15)
    study = qv.Study.from_arrays(mesh, {"a": a}, {"u": [x * bump(mesh.points, x) for x in a]})
    model = qv.train(study, **settings)
    assert model.errors(study).max() < 0.2
    assert np.isfinite([model.error_bound(0), *model.on().error_field(0)]).all()


def test_a_field_that_is_always_zero_is_refused():
    study = bumps(5)
    with pytest.raises(qv.QuadROMError, match="zero in every snapshot"):
        qv.train(changed(study, u=0 * study.snapshots("u")))


def test_the_same_seed_gives_the_same_file(tmp_path):
    def saved(seed):
        qv.train(bumps(), "u", seed=seed, **QUICK).save(tmp_path / "model.qrom")
        return (tmp_path / "model.qrom").read_bytes()

    assert saved(1) == saved(1) != saved(2)
