"""The child process that reads files which ParaView's own Python cannot."""

from __future__ import annotations

import contextlib
import subprocess
import tempfile
import weakref
from typing import Any

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.filters.command import last_words, start
from quadrom_vtk.messages import receive, send


class Reader:
    """A ``quadrom paraview --serve``, kept running so that a step costs no start-up."""

    _child: Any = None

    def _start(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._child = start(["paraview", "--serve"], {}, stderr=self._log, **pipes)
        self._stop = weakref.finalize(self, _stop, self._child, self._log)

    def ask(self, **request: Any) -> dict[str, Any]:
        """The child's answer. It is started at the first request, and again if it has ended."""
        if self._child is None:
            self._start()
        elif self._child.poll() is not None:
            self._stop()
            self._start()
        try:
            send(self._child.stdin, request)
            answer = receive(self._child.stdout)
        except (EOFError, OSError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(1)
            self._log.seek(0)
            log = self._log.read().decode(errors="replace").strip().splitlines()
            self._stop()
            raise QuadROMError(
                f"{request['path']}: not read. {last_words(log, self._child.returncode)}"
            ) from None
        for text in answer["warnings"]:
            warn(text)
        if "error" in answer:
            raise QuadROMError(answer["error"])
        return answer


def _stop(child: subprocess.Popen[bytes], log: Any) -> None:
    with contextlib.suppress(OSError), log, child:
        child.kill()
