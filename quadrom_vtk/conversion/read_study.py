"""Runs into one study."""

from __future__ import annotations

import contextlib
import glob
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from quadrom_vtk.conversion.convert import Conversion
from quadrom_vtk.conversion.results import result_files
from quadrom_vtk.conversion.runs.listing import list_runs, source_kind
from quadrom_vtk.conversion.selection import Selection, parse_entries, parse_results
from quadrom_vtk.errors import QuadROMError, QuadROMWarning
from quadrom_vtk.files import PathLike, as_path, check_output
from quadrom_vtk.parallel import Workers
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.times import TimeSpec, parse_time
from quadrom_vtk.study.file.hdf5 import is_study_file
from quadrom_vtk.study.file.write import check_study_name
from quadrom_vtk.study.store import MemoryStore
from quadrom_vtk.study.study import Study, narrowed, open_study

_IN_MEMORY = 256 * 2**20  # bytes; a larger study stays in its temporary file


def read_study(
    source: PathLike,
    fields: str | Sequence[str] | None = None,
    *,
    time: TimeSpec = "last",
    region: str | None = None,
    entries: str | Sequence[str] = (),
    results: Mapping[str, str] | str | Sequence[str] = (),
    resample: bool | PathLike = False,
    morph: bool = False,
    reference: PathLike | None = None,
    skip_bad: bool = False,
    cells: bool = True,
    output: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """The study of a run table, a folder pattern, one transient case, or a study file.

    Args:
        source: such as "runs.csv", "runs/Re_{Re}", "cavity" or "study.h5".
        fields: the fields to read; by default, all.
        time: "last", a value, a range as "a:b" or (a, b), or "all". With several, "time"
            becomes a parameter.
        region: the region of OpenFOAM cases that have several.
        entries: parameters to take from each OpenFOAM case, each as "[NAME=]FILE:KEY".
        results: the solver's own numbers to keep, by name: each a column of the run table, or
            "FILE:COLUMN" in each case. A column headed "result:NAME" is one anyway.
        resample: carry runs on other meshes to the first run's mesh, or to the mesh in this file.
        morph: the runs differ in shape. One run's mesh is moved into the shape of each.
        reference: that run, by its name or path; by default one near the parameters' middle.
        skip_bad: go on without the runs that cannot be read, and note them in `Study.skipped`.
        cells: keep the values that the solver has in its cells and on its patches' faces.
        output: the study file to write. Runs that it holds already are not read again.
        jobs: how many processes read; by default, one for each processor, up to 8, and fewer
            for a very large mesh.
        scheduler: the address of a Dask scheduler whose workers read instead.

    Example:
        >>> qv.read_study("runs.csv", "T")
        Study(12 snapshots, 121 vertices, parameters=['mu'], fields=['T'])
    """
    as_path(source, "a run table, a folder pattern, a case or a study file")
    selection = select(fields, time, region, entries, resample, cells, morph, reference, results)
    workers = Workers(jobs, scheduler)
    if output is not None:
        convert(source, as_path(output, "the study file to write"), selection, skip_bad, workers)
        return open_study(output)
    if source_kind(source) == "study":
        return _from_file(source, selection)
    # A cluster's workers cannot see this machine's temporary folder.
    folder = tempfile.mkdtemp(prefix=".quadrom-", dir=None if scheduler is None else Path.cwd())
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
        path = Path(folder) / "study.h5"
        convert(source, path, selection, skip_bad, workers)
        study = open_study(path)
        if scheduler is None and path.stat().st_size <= _IN_MEMORY:
            store, rows = study._store, study._rows
            arrays = {
                key: [study._one(key, row) for row in rows]
                if key.own
                else store.read(key, rows, slice(None))
                for key in store.shapes
            }
            return replace(study, _store=MemoryStore(arrays))
        weakref.finalize(study._store, cleanup.pop_all().close)
        return study


def select(
    fields: str | Sequence[str] | None,
    time: TimeSpec,
    region: str | None,
    entries: str | Sequence[str],
    resample: bool | PathLike,
    cells: bool = True,
    morph: bool = False,
    reference: PathLike | None = None,
    results: Mapping[str, str] | str | Sequence[str] = (),
) -> Selection:
    """`read_study`'s arguments of the same names, checked."""
    names = None if fields is None else tuple(dict.fromkeys(_several(fields, "fields")))
    if names == ():
        raise QuadROMError("No field is named. Name at least one, or leave `fields` out for all.")
    parse_time(time)  # or else every run would be blamed for it
    mesh = None if isinstance(resample, bool) else as_path(resample, "a mesh file to resample to")
    places = parse_entries(_several(entries, "entries"))
    wanted = results if isinstance(results, Mapping) else _several(results, "results")
    if morph and resample:
        raise QuadROMError(
            "--morph is for runs of different shapes, and --resample for runs of one. Give one."
        )
    if reference is not None and not morph:
        raise QuadROMError("--reference names the run to morph from. Add --morph (morph=True).")
    run = None if reference is None else as_path(reference, "the reference run").as_posix()
    return Selection(
        names, time, region, places, bool(resample), mesh, bool(cells),
        morph=bool(morph), reference=run,
        results=parse_results(wanted),
    )  # fmt: skip


def convert(
    source: PathLike, output: Path, selection: Selection, skip_bad: bool, workers: Workers
) -> int:
    """Write the study file, and return the number of runs that had to be read."""
    check_output(output, [source, selection.mesh])
    if source_kind(source) == "study":
        _from_file(source, selection).save(output)
        return 0
    if output.exists() and not is_study_file(output):
        check_output(output, input_files(source, selection))
    check_study_name(output)
    runs = list_runs(source, selection.results)
    with workers:
        return Conversion(runs, selection, output, workers).run(Path(source).as_posix(), skip_bad)


def input_files(source: PathLike, selection: Selection) -> list[Path]:
    """Every file behind a source, and behind the mesh it is resampled to, for `check_output`."""
    files = [Path(source)]
    cases = [] if selection.mesh is None else [selection.mesh]
    if source_kind(source) != "study":
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", QuadROMWarning)  # reading the runs gives them
            runs = list_runs(source, selection.results)
        cases += [run.path for run in runs]
        patterns = [place.split(":")[0] for place in selection.results.values() if ":" in place]
        files += [
            f for run in runs for p in patterns for f in result_files(run, p, Path(source).parent)
        ]
    for case in cases:
        folders = (case, case.parent)  # a case is named by its folder or by a .foam file in it
        files += [case, *(at / file for at in folders for file, _ in selection.entries.values())]
        try:
            files += open_case(case, selection.region).files()
        except (QuadROMError, OSError):
            # What a bad run is made of is not known, so all that may be part of it counts.
            siblings = case.parent.glob(f"{glob.escape(case.stem)}.*")
            files += case.rglob("*") if os.path.isdir(case) else siblings  # noqa: PTH112
    return files


def _several(given: str | Sequence[str], argument: str) -> list[str]:
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise QuadROMError(f"{argument} is {given!r}. Give a string, or a list of strings.")
    return texts


def _from_file(source: PathLike, selection: Selection) -> Study:
    study = open_study(source, selection.fields)
    unmet = {
        "time": not isinstance(parse_time(selection.time), str),
        "region": selection.region not in (None, study.region),
        "entries": bool(selection.entries),
        "results": not selection.results.items() <= study.result_sources.items(),
        "mesh": selection.mesh is not None,
        "reference": selection.reference not in (None, study.reference),
    }
    for choice in (choice for choice, given in unmet.items() if given):
        raise QuadROMError(
            f"{source}: is a study file, so the choice of {choice} is already made. "
            "Leave the option out, or convert the runs again with it."
        )
    return narrowed(study, list(filter(selection.keeps, study._store.shapes)))
