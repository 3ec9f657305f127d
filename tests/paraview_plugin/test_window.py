"""The real ParaView window: open a model, move its slider, see the picture change."""

import shutil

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
