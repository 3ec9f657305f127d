"""The reading process behind ParaView's study and FEniCS readers, and the lists in Train."""

from __future__ import annotations

import functools
import hashlib
import os
import sys
import warnings
from typing import Any

import numpy as np

from quadrom_vtk.errors import QuadROMWarning
from quadrom_vtk.filters.algorithm import one_line
from quadrom_vtk.geometry.mesh import VERTICES, Mesh
from quadrom_vtk.messages import receive, send
from quadrom_vtk.study.study import Study


def serve() -> None:
    """Answer requests on standard input until it closes."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the replies
    while True:
        try:
            request = receive(sys.stdin.buffer)
        except EOFError:
            return
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", QuadROMWarning)
            try:
                answer = (_offers if "region" in request else _answer)(**request)
            except Exception as error:
                answer = {"error": one_line(error)}
        send(replies, {**answer, "warnings": [str(n.message) for n in notices]})


def _offers(path: str, region: str | None) -> dict[str, Any]:
    from quadrom_vtk.conversion.offers import offers

    return offers(path, region)


@functools.lru_cache(maxsize=1)
def _open(path: str, stamp: str) -> Any:
    """The study or case. A new `stamp` says that the file has changed."""
    if path.lower().endswith((".xdmf", ".xmf", ".bp", ".bp/", "md.idx")):
        from quadrom_vtk.readers.case import open_case

        return open_case(path)
    from quadrom_vtk.study.study import open_study

    return open_study(path)


def _answer(path: str, stamp: str, step: int | None, digest: str | None = None) -> dict[str, Any]:
    """The times, or one step: its fields, and its mesh unless ParaView has that `digest`."""
    source = _open(path, stamp)
    times = list(range(len(source))) if isinstance(source, Study) else source.times()
    if step is None:
        return {"times": [float(time) for time in times]}
    answer: dict[str, Any] = {}
    if isinstance(source, Study):
        run, geometry = source[step], source.own_mesh(step)
        fields = {name: run.own_values(0, name, VERTICES) for name in run.field_names}
        answer["run"] = run.names[0]
        answer["parameters"] = {name: float(values[0]) for name, values in run.parameters.items()}
    else:
        solution = source.read(times[step] if times else None, None)
        geometry, fields = solution.mesh, solution.fields
    answer |= {"fields": fields, "digest": _digest(geometry)}
    if answer["digest"] != digest:
        answer["mesh"] = geometry.arrays()
    return answer


@functools.lru_cache(maxsize=1)
def _digest(mesh: Mesh) -> str:
    digest = hashlib.sha256()
    for array in mesh.arrays().values():
        digest.update(np.ascontiguousarray(array).ravel().data)
    return digest.hexdigest()
