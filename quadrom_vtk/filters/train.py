"""The source that trains a model in a child process, and shows it."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from quadrom_vtk.errors import QuadROMError, warn
from quadrom_vtk.filters.model_source import ModelSource
from quadrom_vtk.filters.training import CANCELLED, Training

if TYPE_CHECKING:
    from quadrom_vtk.rom.model import ReducedModel

_TEXTS = {
    "trained_fields": "--field",
    "time": "--time",
    "region": "--region",
    "entries": "--entry",
    "results": "--result",
}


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
        "skip_bad": False,
        "method": "quadnet-mu",
        "rank": 3,
        "time": None,
        "region": None,
        "entries": None,
        "results": None,
    }
    #: The options that the file was trained with, as one text. A state file keeps it.
    trained_with = ""
    _asked = _replaces = False

    def model(self) -> ReducedModel:
        if (path := self.saved_path()) is None:
            raise QuadROMError("The model is not trained yet. Press Train.")
        return self._file.get(path)

    def saved_path(self) -> Path | None:
        """The file of the last training, if it is there."""
        words = json.loads(self.trained_with or "[]")
        return Path(words[-1]) if words and Path(words[-1]).is_file() else None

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
        return self.trained_with == json.dumps(self._words()) and bool(self.saved_path())

    def is_idle(self) -> bool:
        return self.saved_path() is None

    def compute(self, source: Any, time: float | None) -> Any:
        self.bring_up_to_date()
        return super().compute(source, time)

    def bring_up_to_date(self) -> None:
        """Train if need be, and wait for it."""
        if not self._asked and self.is_trained():
            return
        training = self.begin()
        try:
            while not training.finished(0.05):
                self.SetProgressText(f"QuadROM: {training.stage}")
                # ParaView takes 0 and 1 for the start and the end of the whole filter.
                self.UpdateProgress(min(max(training.share, 0.01), 0.99))
                if self.GetAbortExecute():
                    raise QuadROMError(CANCELLED)
            self.adopt(training)
        finally:
            training.cancel()
            for text in training.warnings:
                warn(text)

    def begin(self) -> Training:
        """Start a training with the present options."""
        self._asked = False
        words, path = self._words(), self.model_path().absolute()
        self._replaces = path.is_file() and path.stat().st_size > 0 and path != self.saved_path()
        return Training(words)

    def adopt(self, training: Training) -> None:
        """Show the model of a training that has finished."""
        self.trained_with = json.dumps(training.words)
        if self._replaces:
            path = training.words[-1]
            training.warnings.append(f"{path}: held an earlier model, which this one has replaced.")

    def _listed(self, setting: str) -> list[str]:
        names = (name.strip() for name in (self.settings[setting] or "").split(";"))
        return list(filter(None, names))

    def _words(self) -> list[str]:
        settings = self.settings
        if not settings["runs"]:
            raise QuadROMError("No runs are chosen. Set Runs to a run table or a study file.")
        if not self._listed("trained_fields"):
            raise QuadROMError(
                "No field is named. Tick one under Fields, or set Field to its name."
            )
        # Absolute paths and the = form keep a name that starts with a dash from being a flag.
        return [
            "train",
            str(Path(settings["runs"]).absolute()),
            *(f"{flag}={text}" for name, flag in _TEXTS.items() for text in self._listed(name)),
            *["--magnitude"] * settings["magnitude"],
            *(f"--{name}" for name in ("morph", "align", "periodic") if settings[name]),
            *["--skip-bad"] * settings["skip_bad"],
            f"--method={settings['method']}",
            *[f"--rank={settings['rank']}"] * (settings["method"] != "auto"),
            *("-o", os.fspath(self.model_path().absolute())),
        ]
