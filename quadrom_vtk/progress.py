"""Progress of long work, on standard error."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Protocol


class Bar(Protocol):
    """What `progress` yields."""

    def update(self, n: float = 1) -> object:
        """Count `n` more steps as done."""


class _Silent:
    def update(self, n: float = 1) -> None:
        pass


class _Lines:
    """For a parent process to read: "progress 0.42 label", once for each hundredth."""

    def __init__(self, total: float, label: str) -> None:
        self._total, self._label = total, " ".join(label.split())
        self._done, self._last = 0.0, ""
        self.update(0)

    def update(self, n: float = 1) -> None:
        self._done += n
        fraction = min(self._done / self._total, 1) if self._total else 1
        line = f"progress {fraction:.2f} {self._label}"
        if line != self._last:
            print(line, file=sys.stderr, flush=True)
            self._last = line


@contextlib.contextmanager
def progress(total: float, label: str, enabled: bool | None = None) -> Iterator[Bar]:
    """A bar of `total` steps, by default only on a terminal.

    With ``QUADROM_PROGRESS=lines`` in the environment, it prints lines instead.
    """
    if enabled is False or sys.stderr is None:
        yield _Silent()
    elif os.environ.get("QUADROM_PROGRESS") == "lines":
        yield _Lines(total, label)
    elif enabled or sys.stderr.isatty():
        from tqdm import tqdm

        with tqdm(total=total, desc=label, leave=False, dynamic_ncols=True) as bar:
            yield bar
    else:
        yield _Silent()
