"""A model gives the solver's own cell and face values, and says how far off they are."""

import re
import shutil

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.rom import placement
from tests.cells import cell_bumps
from tests.geometry.meshes import shuffled
from tests.studies import bump, bumps, relative, square
from tests.support import ROOT


@pytest.fixture(scope="module")
def model():
    return qv.train(cell_bumps(), method="pod", rank=12)


@pytest.fixture(scope="module")
def cavity(cavities):
    study = qv.read_study(cavities / "speed_{speed}", jobs=1)
    return qv.train(study, ["U", "p"], method="pod", rank=7), study


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr("quadrom_vtk.transfer.carry.PointSearch", None)


@pytest.mark.filterwarnings("ignore:The loss is")
@pytest.mark.parametrize(
    "settings",
    [
        {"method": "pod"},
        {"method": "pod", "centre": True, "volume_weights": True},
        {"method": "quad-ls"},
        {"method": "quadnet", "steps": 60},
        {"method": "quadnet-mu", "steps": 60},
        {"method": "quadnet-mu", "steps": 300, "preset": "paper"},
    ],
    ids=str,
)
def test_every_method_is_as_good_in_the_cells_and_says_how_good(settings):
    trained, test = qv.train(cell_bumps(40), **settings), cell_bumps(40, seed=1)
    errors = trained.errors(test, at="cells")
    assert errors.mean() < 1.5 * trained.errors(test).mean()
    stated = trained.describe()["fields"][0]["cells"]["validation"]["median"]
    assert 1 / 3 < stated / np.median(errors) < 3
    assert np.mean(errors <= trained.error_bound(test.parameters, at="cells")) >= 0.8
    if not settings.get("volume_weights"):
        predicted = trained.predict(test.parameters, at="cells")
        assert errors == pytest.approx(relative(predicted, test.snapshots("u", at="cells")))


def test_the_training_mesh_needs_no_search_in_any_order_or_in_blocks(model, no_search):
    mesh = model.mesh
    mesh.cell_data["truth"] = model.predict(0.4, at="cells")
    halves = pv.MultiBlock([mesh.extract_cells(range(start, 128, 2)) for start in (0, 1)])
    for block in halves.quadrom.predict(model, a=0.4, association="cells"):
        assert block["u"] == pytest.approx(block["truth"], rel=1e-12)
    other = shuffled(mesh, 0)
    there = model.on(other, at="cells")
    assert relative(there.predict(0.4), bump(other.cell_centers().points, 0.4)) < 1e-4
    assert there.error_bound(0.4) == model.error_bound(0.4, at="cells")


def test_patches_have_their_own_values(cavity, cavities, tmp_path, no_search):
    model, study = cavity
    assert model.predict(0.75, "U", patch="lid") == pytest.approx(np.tile([0.75, 0, 0], (10, 1)))
    assert model.errors(study, "p", patch="walls").max() < 1e-9
    marker = shutil.copytree(cavities / "speed_0.7", tmp_path / "case") / "case.foam"
    marker.touch()
    reader = pv.OpenFOAMReader(marker)
    reader.cell_to_point_creation = False  # Point arrays would be replaced too, by a search.
    reader.set_active_time_value(0.4)
    case = reader.read()
    blocks = pv.MultiBlock(
        [case["internalMesh"], case["boundary"]["lid"], case["boundary"]["walls"]]
    )
    for block in blocks.quadrom.predict(model, speed=0.7, association="cells"):
        for name in ("U", "p"):
            assert block.cell_data[name] == pytest.approx(
                block.cell_data[f"{name}_input"], abs=1e-6
            )


def test_another_mesh_gets_the_cells_and_the_transfers_error(model):
    fine = qv.refine(model.mesh)
    there, truth = model.on(fine, at="cells"), bump(fine.cell_centers().points, 0.4)
    error = relative(there.predict(0.4), truth)
    through_vertices = relative(model.on(fine.cell_centers()).predict(0.4), truth)
    assert error < through_vertices / 4
    assert model.error_bound(0.4, at="cells") < error / 10
    assert 0.7 < there.error_bound(0.4) / error < 5


def test_the_transfers_error_is_the_same_from_a_sample(model, monkeypatch):
    fine = qv.refine(model.mesh, 3)
    whole = model.on(fine).error_bound(0.4)
    monkeypatch.setattr(placement, "_SAMPLE", 1000)
    assert model.on(fine).error_bound(0.4) == pytest.approx(whole, rel=0.15)


def test_the_command_names_what_each_bound_covers(model, quadrom, tmp_path):
    model.save(tmp_path / "model.qrom")

    def said(*flags):
        done = quadrom(
            "predict", tmp_path / "model.qrom", "--set", "a=0.4", *flags, "-o", tmp_path / "u.vtu"
        )
        return float(re.search(r"under (\S+),", done.out)[1]), done.out

    bound, text = said("--cells")
    assert bound == pytest.approx(model.error_bound(0.4, at="cells"), rel=0.05)
    assert "in the cells" in text and "transfer" not in text
    assert pv.read(tmp_path / "u.vtu").cell_data["u"] == pytest.approx(
        model.predict(0.4, at="cells")
    )
    assert "at the vertices (against the solver's cells, averaged there)" in said()[1]
    larger, text = said("--cells", "--refine", 1)
    assert larger > 10 * bound and "comes from the transfer" in text


def test_a_model_without_cells_says_that_its_bound_does_not_cover_them(quadrom, tmp_path):
    path = ROOT / "tests/rom/file/version_1/model.qrom"
    without = qv.train(cell_bumps(), method="pod", cells=False)
    for model, field, at in ((qv.load(path), "p", [0.4, 0.4]), (without, "u", 0.4)):
        for ask in (model.predict, model.error_bound):
            with pytest.warns(qv.QuadROMWarning, match="no cell values of its own.*does not cover"):
                ask(at, field, at="cells")
    done = quadrom("predict", path, "--set", "a=0.4", "b=0.4", "--cells", "-o", tmp_path / "p.vtu")
    assert "no cell values of its own" in done.err and "not in the cells" in done.out


@pytest.mark.filterwarnings("error")
def test_a_field_of_the_vertices_is_sampled_at_the_centres():
    model = qv.train(bumps(mesh=square(15)), "u", method="pod", rank=12)
    error = relative(model.predict(0.4, at="cells"), bump(model.mesh.cell_centers().points, 0.4))
    assert 1 < model.error_bound(0.4, at="cells") / error < 10


@pytest.mark.filterwarnings("error")
def test_faces_that_are_zero_in_every_run_stay_so(cavities, monkeypatch):
    study = qv.read_study(cavities / "speed_{speed}", "U", jobs=1)
    plain = qv.Study.snapshots
    monkeypatch.setattr(
        qv.Study, "snapshots", lambda *a, **k: plain(*a, **k) * (k.get("at") != "faces")
    )
    model = qv.train(study, method="quad-ls")
    assert not model.predict(0.75, at="faces").any()
    assert model.errors(study, at="faces").max() == 0
    assert model.error_bound(0.75, at="faces") < 1e-12


def test_score_gives_the_cells_errors_too(cavity, cavities, quadrom, tmp_path):
    cavity[0].save(tmp_path / "model.qrom")
    out = quadrom("score", tmp_path / "model.qrom", cavities / "speed_{speed}", "--jobs", 1).out
    assert "U in the cells: relative error on 7" in out and "p on the patches' faces:" in out
