"""What there is to choose from in some runs."""

from __future__ import annotations

from typing import Any

from quadrom_vtk.conversion.runs.listing import list_runs, source_kind
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers import openfoam
from quadrom_vtk.readers.case import open_case
from quadrom_vtk.readers.guards import reading
from quadrom_vtk.readers.times import select_time
from quadrom_vtk.study.study import open_study


def offers(source: PathLike, region: str | None) -> dict[str, list[Any]]:
    """The "fields", "regions" and "times" of a study, or of the first run that is there."""
    if source_kind(source) == "study":
        return {"fields": list(open_study(source).field_names), "regions": [], "times": []}
    paths = [run.path for run in list_runs(source)]
    path = next((path for path in paths if path.exists()), paths[0])
    with reading(path):
        regions = openfoam.regions(path) if openfoam.is_case(path) else []
    if len(regions) > 1 and region not in regions:
        return {"fields": [], "regions": regions, "times": []}
    case = open_case(path, region if region in regions else None)
    fields = case.field_names(select_time(case, "last", str(path)))
    return {"fields": fields, "regions": regions * (len(regions) > 1), "times": case.times()}
