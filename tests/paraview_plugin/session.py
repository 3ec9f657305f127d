"""One real pvpython for many tests."""

import contextlib
import inspect
import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import textwrap
import threading
from pathlib import Path

import numpy as np

from quadrom_vtk.launch.plugin import MEND
from tests.support import ROOT, require

PLUGIN = ROOT / "paraview_plugin" / "QuadROM.py"
PATIENCE = 300


def program(name):
    path = shutil.which(name)
    require(path, f"{name} is not installed")
    return path


def plain_environment(mend=MEND):
    """A user's shell: no virtual environment, and only the mend that Debian 12 needs."""
    return {
        "PATH": os.pathsep.join([str(Path(program("pvpython")).parent), os.defpath]),
        "PYTHONPATH": str(mend),
        "LANG": "C.UTF-8",
        "OMP_NUM_THREADS": "1",
        "OMPI_ALLOW_RUN_AS_ROOT": "1",
        "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    }


class Session:
    """session(function, *arguments) is function(paraview.simple, *arguments), run in ParaView.

    The function sees none of the test's variables. `messages` has the lines that it caused.
    """

    def __init__(self, child, log):
        self._child, self._log = child, log
        self.messages = []

    def __call__(self, function, *arguments, quiet=True):
        source = textwrap.dedent(inspect.getsource(function))
        request = json.dumps([source, function.__name__, arguments], default=str)
        watchdog = threading.Timer(PATIENCE, self._child.terminate)
        watchdog.start()
        try:
            print(request, file=self._child.stdin, flush=True)
            reply = self._child.stdout.readline()
        finally:
            watchdog.cancel()
        self.messages = [line for line in self._log.read().splitlines() if line.strip()]
        assert reply, f"ParaView ended: {self.messages}"
        failure, result = json.loads(reply)
        assert not failure, "\n".join([failure, *self.messages])
        assert not (quiet and self.messages), "\n".join(self.messages)
        return result


@contextlib.contextmanager
def session(plugin=PLUGIN, launcher=("pvpython",), environment=None):
    """A ParaView that has loaded `plugin`, in an empty working folder."""
    script = Path(__file__).with_name("inside.py")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with (
            log.open("a") as writing,
            log.open(encoding="utf-8", errors="replace") as reading,
            subprocess.Popen(
                [program(launcher[0]), *launcher[1:], "--disable-registry", script, plugin],
                cwd=folder,
                env={**(environment or plain_environment()), "HOME": folder},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=writing,
                text=True,
            ) as child,
        ):
            yield Session(child, reading)


def assert_predicts(result, model, parameters, at="point", **options):
    """The data that `pv.output` described has the library's fields at its own points or cells."""
    on = model.on(np.array(result["points" if at == "point" else "centres"]), **options)
    assert on.valid.all()
    for name in model.field_names:
        np.testing.assert_allclose(result[at][name], on.predict(parameters, name), atol=1e-9)


@contextlib.contextmanager
def running(command, **options):
    with subprocess.Popen(command, start_new_session=True, **options) as child:
        try:
            yield child
        finally:
            # ParaView may hang in its handler of a gentler signal.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)


@contextlib.contextmanager
def server(home):
    """The port on this machine of a pvserver that has the plugin, and serves one client."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    variables = {**plain_environment(), "HOME": str(home), "PV_PLUGIN_PATH": str(PLUGIN.parent)}
    command = [program("pvserver"), "--disable-registry", "--hostname=localhost", f"--sp={port}"]
    with running(
        command, env=variables, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as child:
        assert any("Accepting" in line for line in child.stdout), "the server did not start"
        yield port
