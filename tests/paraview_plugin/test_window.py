"""The real ParaView window: open a model, move its slider, see the picture change."""

import re
import shutil
from pathlib import Path

import numpy as np

from tests.paraview_plugin.window import window

VIEW = np.s_[200:760, 420:1140]  # clear of the panels, the axes and the colour legend


def hot_spot(screen):
    """Where the field is reddest, from 0 at its left edge to 1 at its right; or None."""
    red, green, blue = screen.picture()[VIEW].astype(int).transpose(2, 0, 1)
    field = np.flatnonzero((np.maximum(red, blue) > 130).sum(axis=0) > 100)
    hot = np.nonzero((red > 100) & (red > 3 * green))[1]
    if len(field) < 300 or len(hot) < 200:
        return None
    return (hot.mean() - field[0]) / (field[-1] - field[0])


def see(screen, mu):
    """Wait for the flow model's peak, which is at x = mu / 40 on a plate of length 2."""
    screen.wait(f"the field of mu = {mu}", lambda: abs((hot_spot(screen) or 9) - mu / 80) < 0.04)


def test_a_slider_moves_the_picture(files, tmp_path):
    with window(files.flow) as screen:
        see(screen, 35)
        screen.slide(100)
        see(screen, 60)

        # File > Open knows the suffix too. The new model has a value of its own.
        screen.do("mousemove", 12, 192, "click", 1)  # the eye that hides the first
        screen.wait("an empty view", lambda: hot_spot(screen) is None)
        screen.do("windowfocus", screen.find("^ParaView [0-9]"), "key", "ctrl+o")
        path = shutil.copy(files.speed, tmp_path)
        screen.do("windowfocus", "--sync", screen.find("^Open File"), "type", path)
        screen.dismiss("^Open File", "Return")
        see(screen, 35)
        assert "QuadROM" not in screen.log.read_text()


def test_training_waits_for_its_button_and_no_setting_stays(files, tmp_path):
    runs = Path(shutil.copy(files.study, tmp_path / "runs.h5"))
    with window(files.flow) as screen:
        see(screen, 35)
        main = screen.find("^ParaView [0-9]")
        screen.do("windowfocus", main, "key", "ctrl+space", "sleep", 1, "type", "QuadROM Train")
        screen.do("sleep", 1, "key", "Return", "sleep", 3)
        for row, text in ((540, runs), (567, "U")):
            screen.do("mousemove", 180, row, "click", 1, "type", text)
            screen.do("key", "Tab", "sleep", 2)
        screen.do("sleep", 5)
        assert list(tmp_path.iterdir()) == [runs]
        screen.do("mousemove", 140, 594, "click", 1)
        screen.wait("a model", lambda: list(tmp_path.glob("*.qrom")))
        screen.do("sleep", 3, "windowfocus", main, "key", "ctrl+q")
        [saved] = screen.wait(
            "the settings", lambda: list(screen.log.parent.rglob("*Settings.json"))
        )
        assert not re.search(r'"AutoApply"\s*:\s*1', saved.read_text())
        assert "QuadROM" not in screen.log.read_text()
