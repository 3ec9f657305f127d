"""The real ParaView window on a virtual screen, worked with the mouse and the keyboard."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab

from tests.paraview_plugin.session import PATIENCE, program, running

SIZE = (1280, 800)


class Window:
    def __init__(self, display, child, log):
        self.display, self._child, self.log = display, child, log

    def do(self, *words):
        """Run xdotool."""
        variables = {**os.environ, "DISPLAY": self.display}
        command = [program("xdotool"), *map(str, words)]
        return subprocess.run(command, env=variables, capture_output=True, text=True).stdout

    def picture(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display).convert("RGB"))

    def wait(self, what, look):
        """What `look` returns, as soon as that is true."""
        end = time.monotonic() + PATIENCE
        while not (found := look()):
            assert self._child.poll() is None, f"ParaView ended: {self.log.read_text()}"
            if time.monotonic() > end:
                with tempfile.NamedTemporaryFile(suffix=".png", delete=False) as file:
                    Image.fromarray(self.picture()).save(file)
                raise AssertionError(f"never saw {what}: see {file.name}\n{self.log.read_text()}")
            time.sleep(0.3)
        return found

    def find(self, title):
        """The number of the window with this title, once it is shown."""
        search = ("search", "--onlyvisible", "--name", title)
        return self.wait(title, lambda: self.do(*search).split())[0]

    def dismiss(self, title, *keys):
        """Press keys in a dialog, and wait until it has closed."""
        dialog = self.find(title)
        self.do("windowfocus", "--sync", dialog, "key", *keys)
        self.wait(f"{title} close", lambda: not self.do("search", "--onlyvisible", "--name", title))

    def dismiss_all(self, titles):
        """Close dialogs once all are shown: a late one could take a key unseen, and be gone."""
        for title in titles:
            self.find(title)

        def closed():
            shown = self.do("search", "--onlyvisible", "--name", "|".join(titles)).split()
            for dialog in shown:
                self.do("windowfocus", dialog, "sleep", 0.2, "key", "Escape")
            return not shown

        self.wait(f"{titles} close", closed)

    def click(self, x, y):
        self.do("mousemove", x, y, "click", 1, "sleep", 0.7)

    def press(self, *keys):
        self.do("windowfocus", self.find("^ParaView [0-9]"), "key", *keys, "sleep", 1)

    def add(self, label):
        """A source or a filter, by the quick launch dialog."""
        self.press("ctrl+space")
        self.do("type", label)
        self.do("sleep", 1, "key", "Return", "sleep", 3)

    def fill(self, row, text):
        self.click(180, row)
        self.do("type", text)
        self.do("sleep", 2)

    def quit(self):
        self.press("ctrl+q")
        self._child.wait(PATIENCE)

    def drag(self, start, end):
        self.do("mousemove", *start, "sleep", 0.5, "mousedown", 1)
        for point in (np.add(start, end) // 2, end):
            self.do("sleep", 0.3, "mousemove", *point)
        self.do("sleep", 0.5, "mouseup", 1)

    def slide(self, pixels, top=SIZE[1] // 2):
        """Drag the first slider. A window that is still being laid out may miss a first try."""
        start = self.wait("a slider", lambda: self._handle(top))

        def moved():
            if handle := self._handle(top):
                self.drag(handle, (start[0] + pixels, handle[1]))
            now = self._handle(top)  # At the left end there is no blue groove.
            return abs(now[0] - start[0]) > 10 if now else pixels < 0

        self.wait("the slider move", moved)

    def _handle(self, top):
        """The first slider's handle, found by the blue groove to its left; or None."""
        left, right = 100, 250
        red, _, blue = self.picture()[top:, left:right].astype(int).transpose(2, 0, 1)
        groove = blue - red > 100
        for y in np.flatnonzero(groove.sum(axis=1) > 15)[:1]:
            return left + np.flatnonzero(groove[y])[-1] + 6, top + y + 1
        return None


@contextlib.contextmanager
def window(*words, command=None, variables=os.environ, dialogs=()):
    """The window that ``quadrom paraview WORDS`` or `command` opens, with new settings."""
    program("paraview")
    screen = ["-screen", "0", f"{SIZE[0]}x{SIZE[1]}x24", "-dpi", "84"]
    with contextlib.ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = [program("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", *screen]
        xvfb = stack.enter_context(subprocess.Popen(server, stdout=subprocess.PIPE, text=True))
        stack.callback(xvfb.terminate)
        display, log = f":{xvfb.stdout.readline().strip()}", home / "log"
        homes = dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"], str(home))
        variables = {**variables, **homes, "DISPLAY": display, "LP_NUM_THREADS": "1"}
        command = command or [sys.executable, "-m", "quadrom_vtk", "paraview", *map(str, words)]
        output = stack.enter_context(log.open("w"))
        child = stack.enter_context(running(command, env=variables, stdout=output, stderr=output))
        opened = Window(display, child, log)
        opened.dismiss_all(["Welcome to ParaView", *dialogs])
        main = opened.find("^ParaView [0-9]")
        opened.do("windowmove", main, 0, 0, "windowsize", main, *SIZE)
        opened.wait("the window fill the screen", lambda: opened.picture()[-2, -40].all())
        yield opened
