"""``quadrom view``, off screen, in a real window, and where it cannot draw."""

import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import Image, ImageGrab

from tests.geometry import meshes
from tests.support import require
from tests.transfer.models import square_model
from tests.views.drawing import require_opengl

VIEW = [sys.executable, "-m", "quadrom_vtk", "view"]
NO_DRIVERS = {"__EGL_VENDOR_LIBRARY_FILENAMES": "none", "GALLIUM_DRIVER": "none"}


@pytest.fixture
def model(tmp_path):
    square_model().save(tmp_path / "model.qrom")
    return tmp_path / "model.qrom"


@pytest.fixture
def display():
    require(shutil.which("Xvfb") and shutil.which("xdotool"), "no Xvfb or xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1024x768x24", "-nolisten", "tcp"]
    command.append("-noreset")  # It refuses clients while it starts anew after the last one.
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def test_a_picture_and_a_gif_on_another_mesh(quadrom, model, tmp_path):
    require_opengl()
    mesh, picture, gif = meshes.step(4), tmp_path / "a.png", tmp_path / "a.gif"
    mesh.save(tmp_path / "step.vtu")
    words = ["--mesh", tmp_path / "step.vtu", "--set", "a=1.5", "--field", "V", "--correction"]
    done = quadrom("view", model, *words, "--screenshot", picture, "--gif", gif, "--frames", 2)
    assert (done.code, done.err, Image.open(gif).n_frames) == (0, "", 2)
    options = {"parameters": {"a": 1.5}, "field": "V", "correction": True}
    square_model().plot(mesh, screenshot=tmp_path / "b.png", **options)
    assert picture.read_bytes() == (tmp_path / "b.png").read_bytes()


def test_an_input_is_not_overwritten(quadrom, model):
    disguised = model.rename(model.with_suffix(".png"))
    done = quadrom("view", disguised, "--screenshot", disguised)
    assert done.code == 1 and "also an input" in done.err


def test_the_mouse_moves_the_field_in_a_real_window(model, display):
    environment = os.environ | {"DISPLAY": display, "PYVISTA_OFF_SCREEN": "false"}

    def act(words):
        subprocess.run(["xdotool", *words.split()], env=environment, check=True)

    def field_once(condition, action=None):
        for _ in range(240):
            if action:
                act(action)
            time.sleep(0.5)
            seen = np.asarray(ImageGrab.grab((400, 250, 600, 500), xdisplay=display), int)
            if (np.ptp(seen, axis=2) > 30).all() and condition(seen):
                return seen
            assert viewer.poll() is None
        pytest.fail("The window did not show what was expected.")

    with subprocess.Popen([*VIEW, model], env=environment) as viewer:
        try:
            first = field_once(lambda _: True)
            slide = "mousemove 256 27 mousedown 1 mousemove 450 27 mouseup 1"
            field_once(lambda seen: np.abs(seen - first).mean() > 5, slide)
            act("key q")
            assert viewer.wait(60) == 0
        finally:
            viewer.kill()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize(
    ("broken", "flags", "message"),
    [({}, [], "no display"), (NO_DRIVERS, ["--screenshot", "a.png"], "OSMesa")],
)
def test_where_it_cannot_draw_it_says_so(model, broken, flags, message):
    require_opengl()
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and "PYVISTA" not in k}
    environment |= broken
    done = subprocess.run(
        [*VIEW, model, *flags], env=environment, cwd=model.parent, capture_output=True, text=True
    )
    assert done.returncode == 1 and message in done.stderr and done.stderr.count("\n") == 1
