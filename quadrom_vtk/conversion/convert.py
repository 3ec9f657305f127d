"""Runs -> study file. Memory does not grow with the number of runs."""

from __future__ import annotations

import contextlib
import math
import shutil
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from quadrom_vtk.conversion import verdict
from quadrom_vtk.conversion.flaws import find_flaws
from quadrom_vtk.conversion.leaders import leaders_of
from quadrom_vtk.conversion.parts import Parts, PartStore, work_folder
from quadrom_vtk.conversion.reading import Reader, RunReport, fault_of
from quadrom_vtk.conversion.reference import first_snapshot, mesh_digest, target_mesh
from quadrom_vtk.conversion.results import add_results
from quadrom_vtk.conversion.runs.run import Run
from quadrom_vtk.conversion.selection import Selection, digest
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import writing
from quadrom_vtk.parallel import Workers
from quadrom_vtk.parallel.outcome import Outcome
from quadrom_vtk.progress import progress
from quadrom_vtk.study.file.write import save_study
from quadrom_vtk.study.store import Key, Shapes
from quadrom_vtk.study.study import Study, open_study
from quadrom_vtk.threads import LARGE, behind


@dataclass
class Conversion:
    """One batch, with its work in a hidden folder beside the output until that is whole."""

    runs: Sequence[Run]
    selection: Selection
    output: Path
    workers: Workers
    _known: list[Study] = field(default_factory=list)  # what earlier attempts left

    @property
    def _folder(self) -> Path:
        return work_folder(self.output)

    def run(self, source: str, skip_bad: bool) -> int:
        """Write the study, and return the number of runs that had to be read."""
        self._recover()
        try:
            reports, study = self._gather(source, skip_bad)
            with progress(len(study) * len(study._store.shapes), "writing the study") as bar:
                save_study(study, self.output, bar.update)
            shutil.rmtree(self._folder, ignore_errors=True)
        finally:
            with contextlib.suppress(OSError):
                self._folder.rmdir()
        return sum(report.fresh for report in reports if report.fault is None)

    def _recover(self) -> None:
        with writing(self.output):
            self._folder.mkdir(exist_ok=True)
        for path in (self.output, *self._folder.glob("*.h5")):
            with contextlib.suppress(QuadROMError):
                study = open_study(path)
                if study._origins:
                    self._known.append(study)

    def _gather(self, source: str, skip_bad: bool) -> tuple[list[RunReport], Study]:
        earlier = [study.reference for study in self._known]
        leaders = leaders_of(self.runs, self.selection, earlier, source)
        reports, reference, store = self._read_all(leaders, source)
        lacking = Counter(name for report in reports for name in report.lacking)
        usual_fields = tuple(n for n in reference.field_names if 2 * lacking[n] < len(reports))
        if usual_fields and usual_fields != reference.field_names:
            # Somebody post-processed the first run, which is no fault of the others.
            verdict.warn_of_left_out(set(reference.field_names) - set(usual_fields), source)
            self.selection = replace(self.selection, fields=usual_fields)
            reports, reference, store = self._read_all(leaders, source)
        if others := self._usual_runs(reports, leaders):
            # The first run is the odd one out, and not all the others.
            first, self.selection = _good(reports), replace(self.selection, remeshed=False)
            reports, reference, store = self._read_all(others, source)
            if _good(reports) < first and self.selection.morph:
                self.selection = replace(self.selection, remeshed=False)
                reports, reference, store = self._read_all(leaders, source)
            else:
                leaders = others
        if unshared := {report.run.name: report.unshared for report in reports if report.unshared}:
            verdict.warn_of_unshared(unshared, reference.names[0], source)
            self.selection = replace(self.selection, unshared=frozenset().union(*unshared.values()))
            reports, reference, store = self._read_all(leaders, source)
        find_flaws(reports, reference, store, self.selection)
        add_results(reports, self.selection.results, Path(source).parent)
        verdict.judge(reports, source, skip_bad)
        return reports, verdict.study_of(reports, reference, store, self.selection, source)

    def _usual_runs(self, reports: list[RunReport], leaders: Sequence[Run]) -> list[Run]:
        """The leaders that are on another mesh than the reference, if they are the greater part."""
        if self.selection.mesh is not None or self.selection.reference is not None:
            return []
        morph = self.selection.morph
        kinds = {r.run.name: morph or r.other_size for r in reports if r.other_size}
        for kind, count in Counter(kinds.values()).most_common(1):
            if count > _good(reports):
                return [run for run in leaders if kinds.get(run.name) == kind]
        return []

    def _read_all(
        self, leaders: Sequence[Run], source: str
    ) -> tuple[list[RunReport], Study, partial[PartStore]]:
        """Read every run onto the mesh of the first readable leader."""
        reference, settled = self._reference(leaders, source)
        shapes = reference._store.shapes
        mesh = mesh_digest(reference.geometry, shapes)
        sizes = tuple(map(math.prod, shapes.values()))
        layout = {k.field if k == Key(k.field) else tuple(k): s[1:] for k, s in shapes.items()}
        parts = Parts(self.output.absolute(), digest(mesh, layout), sizes)
        held = self._held(mesh, shapes)
        mesh_name = str(self.selection.mesh or reference.names[0])
        # A process holds the study's mesh, a run's mesh, and copies while it checks that.
        memory = 3 * sum(array.nbytes for array in reference.geometry.arrays().values())
        reports = []
        with self._writer(parts, memory) as write, progress(len(self.runs), "reading runs") as bar:
            reader = Reader(self.selection, reference, mesh_name, parts, frozenset(held), write)
            for report in self.workers.map(reader, self._addressed(), memory):
                if report.run.name == reference.names[0]:
                    report.fresh |= settled.fresh
                    report.notices += settled.notices
                reports.append(report)
                bar.update()
                if report.remeshed:
                    break
        if reports[-1].remeshed:
            self.selection = replace(self.selection, remeshed=True)
            return self._read_all(leaders, source)
        return reports, reference, partial(PartStore, parts, shapes=shapes, held=held)

    def _writer(self, parts: Parts, memory: int) -> AbstractContextManager[Callable[..., None]]:
        """A process that works alone writes a large snapshot while it reads the next."""
        alone = self.workers.scheduler is None and not self.workers.children(memory)
        large = sum(parts.sizes) > LARGE
        return behind(parts.write) if alone and large else contextlib.nullcontext(parts.write)

    def _addressed(self) -> Sequence[Run]:
        """A cluster's workers have a working folder of their own."""
        if self.workers.scheduler is None:
            return self.runs
        return [replace(run, path=run.path.absolute()) for run in self.runs]

    def _reference(self, leaders: Sequence[Run], source: str) -> tuple[Study, RunReport]:
        first = partial(
            first_snapshot,
            selection=self.selection,
            target=target_mesh(self.selection),
            known=self._known,
        )
        failures = []
        for run in leaders:
            outcome = Outcome.of(first, run)
            if outcome.error is not None:
                failures.append(RunReport(run, fault=fault_of(run, outcome.error)))
                continue
            study, fresh = outcome.result
            if fresh:
                # A study of shapes, or of version 1, may hold all of it. It was read to learn that.
                olds = (old for old in self._known if old.moves or not old.solved_at)
                fresh = not any(_repeats(study, old) for old in olds)
                study = self._kept(study)
            return study, RunReport(run, fresh=fresh, notices=[text for text, _ in outcome.notices])
        raise verdict.bad_runs(failures, source)

    def _kept(self, study: Study) -> Study:
        """In a file, the reference reaches the workers by name, and outlives a kill."""
        path = self._folder / f"{study._origins[0][1]}.h5"
        try:
            study.save(path)
        except QuadROMError as error:
            raise QuadROMError(str(error).replace(str(path), str(self.output))) from error
        self._known = [*(old for old in self._known if old.path != path), open_study(path)]
        return self._known[-1]

    def _held(self, mesh: str, shapes: Shapes) -> dict[str, tuple[Study, int]]:
        """The snapshots that earlier studies on this mesh hold undamaged, by stamp."""
        held = {}
        for study in self._known:
            if (
                shapes.items() <= study._store.shapes.items()
                and mesh_digest(study.geometry, shapes) == mesh
            ):
                for row, (_, stamp) in enumerate(study._origins):
                    with contextlib.suppress(QuadROMError):
                        for key in shapes:
                            study._one(key, row)
                        held[stamp] = (study, row)
        return held


def _good(reports: Sequence[RunReport]) -> int:
    return sum(report.fault is None for report in reports)


def _repeats(study: Study, old: Study) -> bool:
    """Whether the one snapshot of `study` is all in `old`."""
    same = mesh_digest(study.geometry) == mesh_digest(old.geometry)
    stamped = study._origins[0] in old._origins
    return same and stamped and study._store.shapes.items() <= old._store.shapes.items()
