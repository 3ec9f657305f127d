"""The example notebook, run by JupyterLab in a real browser."""

import contextlib
import io
import json
import os
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec

import numpy as np
from PIL import Image

from tests.paraview_plugin.session import PATIENCE, program, running
from tests.support import ROOT, require

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def until(what, look):
    end = time.monotonic() + PATIENCE
    while not (found := look()):
        assert time.monotonic() < end, f"never saw {what}"
        time.sleep(0.5)
    return found


@contextlib.contextmanager
def notebook(folder):
    """The page of the example, with all its cells started."""
    require(all(map(find_spec, ["jupyterlab", "playwright", "trame_pyvista"])), "no JupyterLab")
    from playwright.sync_api import sync_playwright

    browser = program("chromium")
    shutil.copy(ROOT / "examples" / "notebook.ipynb", folder)
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--expose-app-in-browser", "--LabApp.news_url=None"]
    command += ["--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    variables = {**os.environ, "HOME": str(folder), "JUPYTER_RUNTIME_DIR": str(folder)}
    variables["VTK_WASM_DIR_OVERRIDE"] = str(folder)  # or else trame downloads VTK.wasm
    with (
        running(command, cwd=folder, env=variables, stderr=subprocess.DEVNULL),
        sync_playwright() as tools,
    ):
        [facts] = until(
            "the server",
            lambda: [p.read_text() for p in folder.glob("jpserver-*.json") if p.stat().st_size],
        )
        address = "{url}lab/tree/notebook.ipynb?token={token}".format(**json.loads(facts))
        page = tools.chromium.launch(executable_path=browser, args=QUIET).new_page(
            viewport={"width": 1300, "height": 1500}
        )
        page.goto(address)
        page.get_by_text("| Idle").wait_for(timeout=1000 * PATIENCE)
        page.evaluate("void window.jupyterapp.commands.execute('notebook:run-all-cells')")
        yield page


def test_the_notebook_shows_tables_and_a_slider_that_moves_the_picture(tmp_path):
    with notebook(tmp_path) as page:
        view = page.locator(".jp-OutputArea iframe")
        view.wait_for(timeout=1000 * PATIENCE)
        study, model = page.locator(".jp-OutputArea-output:has(table)").all_inner_texts()
        assert "100 snapshots" in study
        assert "POD-RBF" in model or "Quad" in model

        def field():
            pixels = np.asarray(Image.open(io.BytesIO(view.screenshot())).convert("RGB"))
            return pixels[200:450].astype(int)

        until("the field", lambda: (np.ptp(field(), axis=2) > 50).mean() > 0.05)
        time.sleep(2)
        before, box = field(), view.bounding_box()
        start, row = box["x"] + box["width"] / 2, box["y"] + 0.13 * box["height"]
        page.mouse.move(start, row)
        page.mouse.down()
        page.mouse.move(start + 0.35 * box["width"], row, steps=4)
        page.mouse.up()
        until("the field change", lambda: (np.abs(field() - before).max(axis=2) > 20).mean() > 0.02)
        complaints = page.locator("[data-mime-type='application/vnd.jupyter.stderr']")
        assert complaints.all_inner_texts() == []
