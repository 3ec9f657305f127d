"""The source that trains a model in a child process, and shows it."""

from __future__ import annotations

import contextlib
import json
import os
import re
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.filters.command import last_words, start
from quadrom_vtk.filters.model_source import ModelSource

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel

_TEXTS = {"trained_fields": "--field", "time": "--time", "region": "--region", "entries": "--entry"}


class TrainSource(ModelSource):
    """Runs ``quadrom train`` when one of its options changes. `model` is the file to write."""

    defaults = {  # noqa: RUF012
        **ModelSource.defaults,
        "runs": None,
        "trained_fields": None,
        "magnitude": False,
        "morph": False,
        "align": False,
        "periodic": False,
        "method": "quadnet-mu",
        "rank": 3,
        "time": None,
        "region": None,
        "entries": None,
    }
    #: The options that the file was trained with, as one text. A state file keeps it.
    trained_with = ""
    _asked = False

    def model(self) -> ReducedModel:
        if not self.is_trained():
            raise QuadROMError("The model is not trained yet. Press Train, and then Apply.")
        return self._file.get(self.model_path())

    def model_path(self) -> Path:
        """The file as set, or one beside the runs that is named for the options."""
        settings = self.settings
        if settings["model"]:
            return Path(settings["model"])
        # A pattern such as runs/Re_{Re} is not a folder to write in.
        runs = Path(settings["runs"].split("{")[0])
        words = [runs.stem, *self._listed("trained_fields"), *["magnitude"] * settings["magnitude"]]
        words += [*self._listed("region"), *self._listed("time")]
        words += [name for name in ("align", "periodic") if settings[name]]
        words += [settings["method"], str(settings["rank"])]
        name = re.sub(r"[^\w-]+", "_", "-".join(words))
        return runs.parent / f"{name}.qrom"

    def forget(self) -> None:
        """Train again at the next update."""
        self._asked = True
        self.Modified()

    def is_trained(self) -> bool:
        """Whether the file holds the model of the present options."""
        return self.trained_with == json.dumps(self._words()) and self.model_path().is_file()

    def is_idle(self) -> bool:
        with contextlib.suppress(QuadROMError):
            return not (self._asked or self.is_trained())
        return not self._asked

    def compute(self, source: Any, time: float | None) -> Any:
        asked, self._asked = self._asked, False
        if asked or not self.is_trained():
            words, path = self._words(), self.model_path()
            foreign = (
                path.is_file()
                and path.stat().st_size
                and words[-1] not in json.loads(self.trained_with or "[]")
            )
            self.trained_with = ""
            self._run(words)
            self.trained_with = json.dumps(words)
            if foreign:
                warn(f"{path}: held an earlier model, which this one has replaced.")
        return super().compute(source, time)

    def _listed(self, setting: str) -> list[str]:
        names = (name.strip() for name in (self.settings[setting] or "").split(";"))
        return list(filter(None, names))

    def _words(self) -> list[str]:
        settings = self.settings
        if not settings["runs"]:
            raise QuadROMError("No runs are chosen. Set Runs to a run table or a study file.")
        if not self._listed("trained_fields"):
            raise QuadROMError("No field is named. Set Field to the one to learn, such as U.")
        # Absolute paths and the = form keep a name that starts with a dash from being a flag.
        return [
            "train",
            str(Path(settings["runs"]).absolute()),
            *(f"{flag}={text}" for name, flag in _TEXTS.items() for text in self._listed(name)),
            *["--magnitude"] * settings["magnitude"],
            *(f"--{name}" for name in ("morph", "align", "periodic") if settings[name]),
            f"--method={settings['method']}",
            *[f"--rank={settings['rank']}"] * (settings["method"] != "auto"),
            *("-o", os.fspath(self.model_path().absolute())),
        ]

    def _run(self, words: list[str]) -> None:
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        log: list[str] = []
        with start(
            words, {"QUADROM_PROGRESS": "lines"}, stderr=subprocess.PIPE, **streams
        ) as child:
            try:
                for raw in child.stderr or ():
                    self._follow(raw.decode(errors="replace").strip(), log)
            except BaseException:
                child.kill()
                raise
        if child.returncode:
            raise QuadROMError(last_words(log, child.returncode))

    def _follow(self, line: str, log: list[str]) -> None:
        if step := re.fullmatch(r"progress ([\d.]+) ?(.*)", line):
            self.SetProgressText(f"QuadROM: {step[2]}")
            # ParaView takes 0 and 1 for the start and the end of the whole filter.
            self.UpdateProgress(min(max(float(step[1]), 0.01), 0.99))
        elif line.startswith("quadrom: warning: "):
            warn(line.removeprefix("quadrom: warning: "))
        elif line:
            log.append(line)
        if self.GetAbortExecute():
            raise QuadROMError("Training was cancelled. Any earlier model file is unchanged.")
