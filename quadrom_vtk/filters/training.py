"""One ``quadrom train`` in a child process, which can be watched without waiting for it."""

from __future__ import annotations

import contextlib
import os
import re
import signal
import subprocess
import tempfile
import time
import weakref
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.filters.command import last_words, start

CANCELLED = "Training was cancelled. Any earlier model file is unchanged."
_WARNING = "quadrom: warning: "


class Training:
    """It is at the `share` of a `stage`, and has given `warnings`. It ends with this object.

    The child writes to a file: ParaView's window lets no Python thread run to empty a pipe.
    """

    def __init__(self, words: list[str]) -> None:
        self.words, self.share, self.stage = words, 0.0, "starting"
        self.warnings: list[str] = []
        self._log: list[str] = []
        self._read, self._begun = 0, time.monotonic()
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._path = Path(self._folder.name, "log")
        silent = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        with self._path.open("wb") as log:
            self._child = start(words, {"QUADROM_PROGRESS": "lines"}, stderr=log, **silent)
        self.cancel = weakref.finalize(self, _stop, self._child, self._folder)

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._begun)

    def finished(self, patience: float = 0) -> bool:
        """Take note of the progress, after waiting that many seconds for the end."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(patience)
        status = self._child.returncode
        with self._path.open("rb") as log:
            log.seek(self._read)
            for line in log:
                if line.endswith(b"\n") or status is not None:
                    self._read += len(line)
                    self._follow(line.decode(errors="replace").strip())
        if status:
            raise QuadROMError(last_words(self._log, status))
        return status is not None

    def _follow(self, line: str) -> None:
        if step := re.fullmatch(r"progress ([\d.]+) ?(.*)", line):
            self.share, self.stage = float(step[1]), step[2]
        elif line.startswith(_WARNING):
            self.warnings.append(line.removeprefix(_WARNING))
        elif line:
            self._log.append(line)


def _stop(child: subprocess.Popen[bytes], folder: tempfile.TemporaryDirectory[str]) -> None:
    # An interruption lets it stop its workers and remove its unfinished files.
    child.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
    with contextlib.suppress(subprocess.TimeoutExpired):
        child.wait(2)
    child.kill()
    child.wait()
    folder.cleanup()
