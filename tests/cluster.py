"""A real Dask scheduler and two worker processes, on loopback."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

from tests.support import ROOT

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster():
    """Yields an object with `.address`, the workers' `.pids` and `.kill_worker()`."""
    import distributed

    processes = []
    with tempfile.TemporaryDirectory() as folder:

        def start(kind, *words):
            command = [sys.executable, "-m", f"distributed.cli.dask_{kind}", *_LOOPBACK, *words]
            settings = {
                "PYTHONPATH": str(ROOT),
                "OMP_NUM_THREADS": "1",
                "DASK_TEMPORARY_DIRECTORY": folder,
                "DASK_LOGGING__DISTRIBUTED": "error",
                "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
            }
            # Not in the caller's folder: a real cluster's workers are not, either.
            processes.append(subprocess.Popen(command, cwd=folder, env=os.environ | settings))
            return processes[-1]

        def kill_worker():
            worker = workers.pop()
            worker.kill()
            worker.wait()

        try:
            card = Path(folder, "scheduler.json")
            start("scheduler", "--port", "0", "--scheduler-file", str(card))
            options = ["--scheduler-file", str(card), "--nthreads", "1", "--no-nanny"]
            workers = [start("worker", *options, "--memory-limit", "0") for _ in range(2)]
            address = _address(card)
            with distributed.Client(address, set_as_default=False, timeout=120) as client:
                client.wait_for_workers(2, timeout=120)
            pids = [worker.pid for worker in workers]
            yield SimpleNamespace(address=address, pids=pids, kill_worker=kill_worker)
        finally:
            for process in processes:
                process.kill()
                process.wait()


def _address(card):
    for _ in range(2400):
        with contextlib.suppress(OSError, ValueError):
            return json.loads(card.read_text())["address"]
        time.sleep(0.05)
    raise TimeoutError("the scheduler did not start")
