"""Functions for workers, which import them by name."""

import os
import time
from pathlib import Path

from quadrom_vtk.errors import QuadROMError, warn


def meet(folder, action, number):
    """(number, process id), once two processes have an item. A stranger then does `action`."""
    Path(folder, str(os.getpid())).touch()
    for _ in range(6000):
        if len(list(Path(folder).iterdir())) > 1:
            break
        time.sleep(0.02)
    action()
    return number, os.getpid()


def elsewhere(caller, mishap):
    if os.getpid() == caller:
        return
    print("a library's chatter")
    if mishap == "warning":
        warn("from afar")
    elif mishap == "error":
        raise QuadROMError("from afar")
    elif mishap == "death":
        os._exit(1)
