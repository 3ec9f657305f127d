"""QuadROM Train. In the window it trains in the background, where a script waits."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from quadrom_panels import LAST_TIME, NO_REGION
from quadrom_panels.adapters import OwnMesh, reads, sets
from quadrom_panels.train_panel import METHODS
from quadrom_panels.widgets import wrapped
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.filters.model_file import stamp
from quadrom_vtk.filters.reader import Reader
from quadrom_vtk.filters.train import TrainSource
from quadrom_vtk.filters.training import Training

_CONTROLS = {
    "morph": "Morph", "align": "Align", "periodic": "Periodic", "skip-bad": "Skip Bad Runs",
    "time": "Time", "region": "Region", "entry": "Case Entries", "field": "Fields",
    "method": "Method", "rank": "Rank", "magnitude": "Magnitude", "result": "Case Results",
}  # fmt: skip
_FLAG = re.compile(r"(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?![\w/-])(?: \(\w+=\w*\))?")


class Train(OwnMesh, TrainSource):
    remedy = "Set Method to auto, which finds the best, and press Train."

    SetRuns = sets("runs")
    SetMagnitude = sets("magnitude", [False, True])
    SetMorph = sets("morph", [False, True])
    SetAlign = sets("align", [False, True])
    SetPeriodic = sets("periodic", [False, True])
    SetSkipBadRuns = sets("skip_bad", [False, True])
    SetMethod = sets("method", METHODS)
    SetRank = sets("rank")
    SetCaseEntries = sets("entries")
    SetCaseResults = sets("results")
    Train = TrainAgain = TrainSource.forget
    is_idle = TrainSource.is_idle

    def __init__(self) -> None:
        super().__init__()
        self._typed_fields = self._typed_time = self._listed_time = ""
        self._ticked: list[str] = []
        self._reader = Reader()
        self._offered: tuple[object, dict[str, Any]] = (None, {})
        self._training: Training | None = None
        self._trainings, self._outcome, self._told = 0, "", ""
        self._messages: list[str] = []

    def SetTrainedField(self, names: str | None) -> None:
        self._typed_fields = names or ""
        self._choose()

    def ClearFields(self) -> None:
        self._ticked = []
        self._choose()

    def SetFields(self, name: str, ticked: int) -> None:
        self._ticked = [other for other in self._ticked if other != name] + [name] * bool(ticked)
        self._choose()

    def SetTime(self, time: str | None) -> None:
        self._typed_time = time or ""
        self._choose()

    def SetListedTime(self, time: str | None) -> None:
        self._listed_time = "" if time == LAST_TIME else time or ""
        self._choose()

    def SetRegion(self, region: str | None) -> None:
        self.configure(region=None if region == NO_REGION else region)

    def _choose(self) -> None:
        """What is typed, by a script or behind the gear button, goes before the lists."""
        self.configure(
            trained_fields=self._typed_fields or ";".join(self._ticked),
            time=self._typed_time or self._listed_time,
        )

    def _offers(self) -> dict[str, Any]:
        """The lists, or the "error". A script has no use for them, and would wait a second."""
        runs, region = self.settings["runs"], self.settings["region"]
        if not (runs and self.by_window):
            return {}
        if self._offered[0] != (key := (stamp(runs), region)):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")  # The training gives them.
                    found = self._reader.ask(path=str(Path(runs).absolute()), region=region)
            except QuadROMError as error:
                found = {"error": str(error)}
            self._offered = key, found
        return self._offered[1]

    def GetFieldsOffered(self) -> list[str]:
        names = self._offers().get("fields", [])
        return [word for name in names for word in (name, str(int(name in self._ticked)))]

    def GetRegionsOffered(self) -> list[str]:
        return [NO_REGION, *self._offers().get("regions", [])]

    def GetTimesOffered(self) -> list[str]:
        return [LAST_TIME, "all", *(f"{time:.15g}" for time in self._offers().get("times", []))]

    def GetHasRegions(self) -> int:
        return int(bool(self._offers().get("regions") or self.settings["region"]))

    def GetHasTimes(self) -> int:
        return int(len(self._offers().get("times", [])) > 1 or bool(self._listed_time))

    def GetNeedsUpdate(self) -> bool:
        """The window, and nothing else, calls this a few times a second."""
        if self.by_window is None:
            self.by_window = True
        try:
            if self._asked and self.by_window:
                self.Cancel()
                self._training, self._outcome = self.begin(), ""
            if self._training and self._training.finished():
                self._finish(self._training)
        except (QuadROMError, OSError) as error:
            self._end("Not trained", [error])
            self.say_error(error)
        told, self._told = self._told, self.GetStatus() + self.GetStage() + self.GetMessage()
        return told != self._told

    def _finish(self, training: Training) -> None:
        self.adopt(training)
        for text in training.warnings:
            self.say_warning(text)
        self._trainings += 1
        self._end("Trained", training.warnings)
        self.Modified()

    def _end(self, outcome: str, messages: Sequence[object]) -> None:
        self._training, self._outcome, self._messages = None, outcome, [*map(str, messages)]

    def Cancel(self) -> None:
        if self._training:
            self._training.cancel()
            self._end("Cancelled", [])

    def OpenModel(self) -> None:
        """The client does it."""

    def configure(self, **settings: Any) -> None:
        if any(self.settings.get(name) != value for name, value in settings.items()):
            self._outcome = ""
        super().configure(**settings)

    def bring_up_to_date(self) -> None:
        if not self.by_window:
            super().bring_up_to_date()

    def GetStatus(self) -> str:
        """Short, since a narrow panel shows only the end of a text."""
        if training := self._training:
            return f"{training.share:.0%}, {training.seconds} s"
        if self._outcome:
            return self._outcome
        if not self.settings["runs"] or "error" in self._offers():
            return "Set Runs; Apply"
        if self._offers().get("regions") and not self.settings["region"]:
            return "Set Region; Apply"
        with contextlib.suppress(QuadROMError):
            if self.is_trained():
                return "Trained"
        return "Tick Fields; Train" if self.is_idle() else "Changed: press Train"

    def GetStage(self) -> str:
        return self._training.stage if self._training else ""

    def GetMessage(self) -> str:
        texts = self._messages if self._outcome else [self._offers().get("error", "")]
        return wrapped(*map(self.worded, texts))

    def worded(self, problem: Exception | str) -> str:
        """With the panel's controls in place of the command's flags."""
        return _FLAG.sub(
            lambda flag: _CONTROLS.get(flag[1], f"quadrom train --{flag[1]}"),
            super().worded(problem),
        )

    def SetTrainedWith(self, options: str | None) -> None:
        self.trained_with = options or ""

    def GetSavedWith(self) -> str:
        return self.trained_with

    def GetTrainings(self) -> int:
        return self._trainings

    @reads("")
    def GetSavedAs(self, model: Any) -> str:
        return str(self.saved_path())
