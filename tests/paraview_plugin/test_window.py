"""The real ParaView window: open or train a model, move its slider, see the picture change."""

import contextlib
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import quadrom_vtk as qv
from quadrom_vtk.launch.start import environment
from tests.paraview_plugin.session import plain_environment, program, server
from tests.paraview_plugin.window import window

VIEW = np.s_[200:760, 420:1140]  # clear of the panels, the axes and the colour legend
TRAIN, CANCEL, OPEN_MODEL = 514, 541, 595  # rows of the Train panel
STATUS = np.s_[558:578, 120:260]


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


def test_no_setting_stays_and_nothing_complains_of_a_panel_being_filled_in(files, tmp_path):
    runs = Path(shutil.copy(files.study, tmp_path / "runs.h5"))
    with window(files.flow) as screen:
        see(screen, 35)
        screen.add("QuadROM Compare")
        screen.fill(540, shutil.copy(files.speed, screen.log.parent))
        screen.add("QuadROM Train")
        screen.fill(540, runs)
        screen.click(20, 583)  # the first of the fields
        screen.do("sleep", 4)
        screen.quit()
        assert list(tmp_path.iterdir()) == [runs]
        [saved] = screen.log.parent.rglob("*Settings.json")
        assert not re.search(r'"AutoApply"\s*:\s*1', saved.read_text())
        assert "QuadROM" not in screen.log.read_text()


def colours(screen):
    """The field's pixels, once it fills a good part of the view in many colours; or None."""
    view = screen.picture()[VIEW].reshape(-1, 3).astype(int)
    field = view[np.ptp(view, axis=1) > 40]
    return field if len(field) > 40_000 and len(np.unique(field, axis=0)) > 50 else None


def raised_panel(screen):
    """Drag the panel's top edge over the white pipeline browser. A busy window misses a try."""
    if screen.picture()[240, 250].min() < 255:
        return True
    screen.drag((147, 378), (147, 225))
    screen.do("sleep", 1)
    return False


def trainings(folder):
    """The processes that train on it."""
    return subprocess.run(["pgrep", "-f", f"train {folder}"], capture_output=True).stdout


@pytest.mark.parametrize("remote", [False, True])
def test_from_openfoam_runs_to_a_coloured_field_under_a_named_slider(cavities, tmp_path, remote):
    runs = Path(shutil.copytree(cavities, tmp_path / "runs"))
    with contextlib.ExitStack() as stack:
        options = {}
        if remote:
            paraview, port = Path(program("paraview")), stack.enter_context(server(tmp_path))
            options["command"] = [paraview, f"--url=cs://localhost:{port}"]
            options["dialogs"] = ["Server DISPLAY"]
            options["variables"] = environment(paraview)
        screen = stack.enter_context(window(**options))
        screen.add("QuadROM Train")
        screen.fill(540, runs / "speed_{speed}")
        screen.click(50, 450)  # Apply
        screen.wait("the source's eye", lambda: screen.picture()[186:198, 5:19].min() < 99)
        screen.wait("more room for the panel", lambda: raised_panel(screen))
        screen.wait("the list of fields", lambda: screen.picture()[426:440, 30:50].min() < 99)
        screen.click(20, 433)
        assert not trainings(runs)

        screen.click(140, TRAIN)
        screen.wait("a training", lambda: trainings(runs))
        screen.click(140, CANCEL)
        screen.wait("it stop", lambda: not trainings(runs))
        assert not list(runs.glob("*qrom*"))

        screen.click(140, TRAIN)
        seen = set()
        screen.wait(
            "a coloured field",
            lambda: seen.add(screen.picture()[STATUS].tobytes()) or colours(screen) is not None,
        )
        assert len(seen) > 2, "the status never moved"
        [model] = runs.glob("*.qrom")
        assert [parameter.name for parameter in qv.load(model).parameters] == ["speed"]

        screen.click(140, OPEN_MODEL)
        screen.do("sleep", 4)
        before = colours(screen).mean(axis=0)
        screen.slide(-30, top=380)
        screen.click(50, 299)  # Apply
        screen.wait("a slower flow", lambda: colours(screen).mean(axis=0)[0] < before[0] - 5)
        assert not re.search("QuadROM|(?i:warning: In|error)", screen.log.read_text())


def test_the_installed_plugin_loads_at_every_start_until_it_is_removed(
    tmp_path, quadrom, monkeypatch
):
    for name in ("HOME", "XDG_CONFIG_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    script, answer = tmp_path / "ask.py", tmp_path / "answer"
    script.write_text(
        "from paraview import simple\n"
        f"open({str(answer)!r}, 'w').write(str(hasattr(simple, 'QuadROMTrain')))"
    )

    def loads(**variables):
        answer.unlink(missing_ok=True)
        words = [program("xvfb-run"), "-a", program("paraview"), f"--script={script}", "--exit"]
        variables |= {"HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
        done = subprocess.run(
            words, env={"PATH": plain_environment()["PATH"], **variables}, capture_output=True
        )
        assert b"QuadROM" not in done.stderr
        return answer.read_text() == "True"

    paraview = Path(program("paraview"))
    assert quadrom("paraview", "--install").code == 0
    assert loads()
    assert loads(**environment(paraview)), "as quadrom paraview starts it"
    assert loads()
    [settings] = tmp_path.glob("ParaView/*.ini")
    others = [line for line in settings.read_text().splitlines() if "QuadROM" not in line]
    assert quadrom("paraview", "--install").code == 0
    assert settings.read_text().count("QuadROM.py") == 1
    assert "no longer" in quadrom("paraview", "--uninstall").out
    assert set(others) <= set(settings.read_text().splitlines())
    assert not list(tmp_path.rglob("*.pth"))
    assert not loads()
    assert "not installed" in quadrom("paraview", "--uninstall").out
