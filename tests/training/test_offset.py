"""A small variation on a large offset, as in an absolute pressure."""

import re

import numpy as np
import pytest

import quadrom_vtk as qv
from tests.studies import QUICK, bumps, changed


def pressures(runs=20, seed=0):
    study = bumps(runs, seed=seed)
    return changed(study, u=101325 + 25 * study.snapshots("u"))


def worst(model):
    test = pressures(seed=1)
    return np.abs(model.predict(test.parameters) - test.snapshots("u")).max(axis=1).mean()


def test_energy_that_the_offset_swamps_is_warned_of_and_the_error_given_in_pascals(
    quadrom, tmp_path
):
    with pytest.warns(qv.QuadROMWarning, match="is met at rank 1.*--centre"):
        model = qv.train(pressures(), method="pod", energy=0.9999)
    assert model.describe()["fields"][0]["validation"]["mean"] < 1e-4 and worst(model) > 10
    found = re.search(r"about (\S+) where it is largest: (\S+) of its variation", model.summary())
    assert 0.5 < float(found[1]) / worst(model) < 2 and 0.2 < float(found[2]) < 1
    model.save(tmp_path / "p.qrom")
    out = quadrom("predict", tmp_path / "p.qrom", "--set", "a=0.8", "-o", tmp_path / "p.vtu").out
    assert 10 < float(re.search(r"about (\S+) where it is largest", out)[1]) < 100


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "settings", [{"method": "pod", "centre": True}, {"method": "auto"}], ids=str
)
def test_centring_counts_the_energy_of_the_variation(settings):
    model = qv.train(pressures(), energy=0.9999, **settings)
    assert model.describe()["fields"][0]["centred"] and worst(model) < 0.3


@pytest.mark.filterwarnings("error")
def test_an_ordinary_field_is_neither_warned_of_nor_centred():
    assert not qv.train(bumps(), "u", method="auto", energy=0.99).describe()["fields"][0]["centred"]


@pytest.mark.parametrize(
    "settings", [{"method": "pod"}, {"method": "quad-ls"}, {**QUICK, "method": "quadnet"}], ids=str
)
def test_a_centred_model_does_not_depend_on_the_offset(settings, tmp_path):
    qv.train(pressures(), centre=True, **settings).save(tmp_path / "p.qrom")
    model = qv.load(tmp_path / "p.qrom")
    plain = qv.train(bumps(20), "u", centre=True, clip=False, **settings)
    there, fine = model.on(qv.refine(model.mesh)), plain.on(qv.refine(model.mesh))
    assert (there.predict(0.4) - 101325) / 25 == pytest.approx(fine.predict(0.4), abs=1e-3)
    assert model.on().modes() @ model.on().modes().T == pytest.approx(np.eye(3), abs=1e-6)
    assert there.pod_part(0.4) + there.correction(0.4) == pytest.approx(there.predict(0.4))


@pytest.mark.filterwarnings("ignore:The snapshots of")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("method", ["pod", "quad-ls", "quadnet-mu", "auto"])
def test_runs_that_are_all_alike_can_be_centred(method):
    study = bumps(8)
    u = np.tile(study.snapshots("u")[0], (8, 1))
    steps = {"steps": 3} if method == "quadnet-mu" else {}
    model = qv.train(changed(study, u=u), method=method, centre=True, **steps)
    assert model.predict(0.4) == pytest.approx(u[0])
