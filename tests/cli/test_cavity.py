"""The figures on the 150 OpenFOAM cavities, through the command line."""

import json

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.cli import main


@pytest.fixture(scope="module")
def study(unpacked, tmp_path_factory):
    path = tmp_path_factory.mktemp("cavity") / "study.h5"
    table = unpacked("openfoam/cavity.tar.xz") / "runs.csv"
    assert main(["convert", str(table), "--field", "U", "-o", str(path)]) == 0
    return path


@pytest.fixture
def score(quadrom, study, tmp_path):
    def train_and_score(*flags, runs=100):
        model = tmp_path / "model.qrom"
        done = quadrom("train", study, "--magnitude", "--runs", f":{runs}", *flags, "-o", model)
        assert done.code == 0, done.err
        return json.loads(quadrom("score", model, study, "--runs", "100:", "--json").out)

    return train_and_score


SPLINE = ("--kernel", "thin-plate-spline")


@pytest.mark.parametrize(("method", "expected"), [("pod", 3.46e-2), ("quad-ls", 1.25e-2)])
def test_the_methods_without_a_network_give_the_known_errors(score, method, expected):
    assert score(*SPLINE, "--method", method)["mean"] == pytest.approx(expected, rel=0.02)


def test_quadnet_reaches_its_target(score):
    assert score(*SPLINE, "--method", "quadnet", "--no-validate")["mean"] <= 1.4e-2


def test_quadnet_mu_reaches_its_target_and_says_so_honestly(score, quadrom, tmp_path):
    found = score(*SPLINE)
    assert found["mean"] <= 5e-3
    stated = json.loads(quadrom("info", tmp_path / "model.qrom", "--json").out)["fields"][0]
    assert (stated["method"], stated["rank"]) == ("quadnet-mu", 3)
    assert 0.5 <= stated["validation"]["median"] / found["median"] <= 2
    card = found["fields"]["U_magnitude"]
    assert 0.8 <= np.mean(np.less_equal(card["errors"], card["bounds"])) <= 0.98


def test_auto_matches_the_best_pod(score):
    # EZyRB's best, from benchmarks/peer.py.
    assert score("--method", "auto", "--no-validate")["mean"] <= 5.95e-5


def test_auto_at_rank_three_is_three_times_better_than_pod(score):
    assert score("--method", "auto", "--max-rank", 3, "--no-validate")["mean"] <= 3.46e-2 / 3


def test_scarce_data_does_not_lose_to_pod(score):
    flags = (*SPLINE, "--rank", 9, "--no-validate")
    pod, net = score(*flags, "--method", "pod", runs=10), score(*flags, runs=10)
    assert net["mean"] <= 1.05 * pod["mean"]
    assert net["median"] <= 1.05 * pod["median"]


@pytest.mark.parametrize("method", ["auto", "quadnet-mu"])
def test_the_solvers_cells_are_as_accurate_as_the_vertices(study, method):
    runs = qv.read_study(study)
    model = qv.train(runs[:100], "U", method=method, validate=False)
    cells, vertices = (model.errors(runs[100:], at=at).mean() for at in ("cells", "vertices"))
    assert cells <= (1e-4 if method == "auto" else 1.5 * vertices)
