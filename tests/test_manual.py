"""The manual's examples run, its links lead somewhere, and it names every flag."""

import re
import shutil

import numpy as np
import pytest

import quadrom_vtk as qv
from docs import reference
from quadrom_vtk.jobs.demo import RUNS, WINGS
from tests.fronts import front, fronts, period, shedding
from tests.manual import run_page
from tests.support import ROOT
from tests.test_public_interface import flags

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def test_python(tmp_path):
    made = run_page("docs/python.md", tmp_path)
    assert made["errors"].mean() < made["small"].errors(made["study"][40:]).mean() < 2e-3


def test_command_line(tmp_path):
    shutil.copytree(RUNS.parent, tmp_path / "runs")
    run_page("docs/command-line.md", tmp_path)
    assert {"step.vtu", "step.html", "next.pvd"} <= {path.name for path in tmp_path.iterdir()}


def test_shapes(tmp_path):
    shutil.copytree(WINGS.parent, tmp_path / "wings")
    inside, behind = run_page("docs/shapes.md", tmp_path)["probes"]
    assert np.isnan(inside).all() and 0 < behind[0] < 1


def test_fronts(tmp_path):
    fronts()[:5].save(tmp_path / "shocks.h5")
    moved = run_page("docs/fronts.md", tmp_path)["moved"]
    assert np.allclose(moved["p"], front(moved.points, 0.6), atol=0.05)


def test_cycles(tmp_path):
    shedding().save(tmp_path / "wakes.h5")
    assert run_page("docs/cycles.md", tmp_path)["period"] == pytest.approx(period(1.4), rel=1e-3)


def test_model_file(tmp_path):
    shutil.copy(ROOT / "tests/rom/file/version_1/model.qrom", tmp_path)
    assert run_page("docs/model-file.md", tmp_path)["version"] == 1


def test_readme(tmp_path):
    shutil.copytree(RUNS.parent, tmp_path / "runs")
    made = run_page("README.md", tmp_path)
    assert made["fine"]["velocity"].shape == (made["fine"].n_points, 3)


def test_every_flag_and_name_is_documented():
    text = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    assert {flag for _, flag in flags()} <= set(re.findall(r"(?<![\w-])--?[a-z-]+", text))
    assert [name for name in qv.__all__ if f"# {name}\n" not in reference.page()] == []


def test_the_reference_is_up_to_date():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), (
        "python -m docs.reference"
    )


def test_sensors(tmp_path):
    shutil.copytree(RUNS.parent, tmp_path / "runs")
    [table] = re.findall(r"```csv\n(.*?)```", (ROOT / "docs/sensors.md").read_text(), re.S)
    (tmp_path / "sensors.csv").write_text(table)
    made = run_page("docs/sensors.md", tmp_path)
    assert 39.5 < made["low"] < 40 < made["high"] < 40.5
    assert (tmp_path / "state.vtu").is_file()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
