"""The report, in a real browser."""

import os
import shutil
import subprocess
from html import escape

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.views.picture import comparison
from tests.studies import bumps
from tests.support import require

FIELD, PARAMETER = '<script>document.title="run"</script> $\\x$', '=a/b "скорость" & <i>'
# The page that opens the report, and says what the browser made of it.
PROBE = """<iframe src="report.html" onload="
const page = this.contentDocument, drawn = [...page.images].filter(image => image.naturalWidth);
const marked = page.querySelectorAll('script, i, link, [src^=http]').length;
document.body.textContent = `${drawn.length} images, ${marked} tags; ${page.body.innerText}`;
"></iframe>"""


def test_the_browser_shows_every_part_and_names_stay_text(quadrom, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    require(browser, "Chromium is not installed")
    runs = bumps()
    study = qv.Study.from_arrays(
        runs.mesh, {PARAMETER: runs.parameters["a"]}, {FIELD: runs.snapshots("u")}
    )
    study[16:].save(tmp_path / "test.h5")
    model = qv.train(study[:16], method="quad-ls")
    model.save(tmp_path / "report.qrom")
    assert quadrom("report", tmp_path / "report.qrom", tmp_path / "test.h5").code == 0
    (tmp_path / "probe.html").write_text(f'<meta charset="utf-8"><body>{PROBE}')
    flags = [
        "--headless", "--disable-gpu", "--disable-background-networking", "--disable-sync",
        "--disable-component-update", "--no-first-run", "--allow-file-access-from-files",
        f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ]  # fmt: skip
    page = (tmp_path / "probe.html").as_uri()
    shown = subprocess.run(
        [browser, *flags, page], capture_output=True, timeout=120
    ).stdout.decode()
    assert "3 images, 0 tags" in shown
    worst = study[16:].names[model.errors(study[16:]).argmax()]
    for text in (FIELD, f"Error against {PARAMETER}", "at its best rank", f"worst run: {worst}"):
        assert escape(text, quote=False) in shown


def test_a_report_needs_no_runs(tmp_path):
    qv.report(qv.train(bumps(20, "ab"), ["u", "v"], method="pod"), None, tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text().count("<img") == 6


@pytest.mark.parametrize("dimensions", [(9, 9, 1), (6, 6, 6)])
def test_the_picture_shows_the_fields_own_range(dimensions):
    mesh = pv.ImageData(dimensions=dimensions, spacing=[1 / (dimensions[0] - 1)] * 3)
    study = bumps(mesh=mesh)
    truth = comparison(qv.train(study, "u", method="pod"), study[0]).axes[0].images[0].get_array()
    values = study.snapshots("u")[0]
    assert (truth.min(), truth.max()) == pytest.approx((values.min(), values.max()), abs=0.02)
    assert np.isfinite(truth).all()
