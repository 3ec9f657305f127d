"""The grids of an XDMF file as records: which fields there are, when, and on which mesh."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from quadrom_vtk.readers.guards import damaged, reading
from quadrom_vtk.readers.pieces import assemble
from quadrom_vtk.readers.series import Record
from quadrom_vtk.readers.source import Solution
from quadrom_vtk.readers.xdmf.attributes import is_verbatim, named_attributes, read_piece
from quadrom_vtk.readers.xdmf.document import Node, load_document
from quadrom_vtk.readers.xdmf.items import first_item, holds_integers, item_file, read_floats


def records(path: Path) -> list[Record]:
    """A record for each grid of the file, or for each set of grids that make one mesh."""
    with reading(path):
        root, documents = load_document(path)
        return [
            Record(
                path,
                time,
                partial(_names, grids),
                partial(_read, path, grids),
                partial(_files, documents, grids),
                only_mesh=not _names(grids) or (time is None and _only_tags(grids)),
                verbatim=len(grids) == 1
                and (is_verbatim(grids[0]) or (time is None and _only_tags(grids))),
            )
            for domain in root.all("Domain")
            for time, grids in _walk(domain, None)
        ]


def _walk(node: Node, time: float | None) -> Iterator[tuple[float | None, list[Node]]]:
    """Each time under `node`, with the Uniform grids that are the pieces of its mesh."""
    children, times = node.all("Grid"), _times(node)
    if len(times) == 1:
        time = times[0]
    if not children:
        if node.tag == "Grid" and node.word("GridType") != "collection":
            yield time, [node]
    elif node.word("CollectionType") == "temporal":
        if len(times) > 1 and len(times) != len(children):
            raise damaged(node.path, f"it lists {len(times)} times for {len(children)} grids")
        for step, child in enumerate(children):
            yield from _walk(
                child, times[step] if len(times) > 1 else time if times else float(step)
            )
    elif node.word("CollectionType") == "spatial":
        pieces: dict[float | None, list[Node]] = {}
        for child in children:
            for moment, grids in _walk(child, time):
                pieces.setdefault(moment, []).extend(grids)
        yield from ((moment, list(dict.fromkeys(grids))) for moment, grids in pieces.items())
    else:
        for child in children:
            yield from _walk(child, time)


def _times(grid: Node) -> list[float]:
    """The grid's own time, or the list of its children's."""
    if not grid.all("Time"):
        return []
    time = grid.all("Time")[0]
    if "Value" in time.attributes:
        times = [float(time.word("Value"))]
    else:
        times = read_floats(first_item(time)).ravel().tolist()
    if time.word("TimeType", "Type") == "hyperslab":
        start, stride, _ = times
        times = [start + stride * step for step in range(len(grid.all("Grid")))]
    if not all(map(math.isfinite, times)):
        raise damaged(grid.path, "a time is not finite")
    return times


def _only_tags(grids: Sequence[Node]) -> bool:
    attributes = (attribute for grid in grids for _, attribute in named_attributes(grid))
    return all(
        "ItemType" not in attribute.attributes and holds_integers(first_item(attribute))
        for attribute in attributes
    )


def _names(grids: Sequence[Node]) -> list[str]:
    """The fields that every piece has. A name written twice in a grid is listed twice."""
    first, *others = ([name for name, _ in named_attributes(grid)] for grid in grids)
    return [name for name in first if all(name in other for other in others)]


def _read(path: Path, grids: Sequence[Node], names: Sequence[str]) -> Solution:
    # The fields that some pieces lack are handed on too, so that the user hears of them.
    patchy = {name for grid in grids for name, _ in named_attributes(grid)} - set(_names(grids))
    with reading(path):
        return assemble([read_piece(grid, [*names, *patchy]) for grid in grids], str(path))


def _files(documents: list[Path], grids: Sequence[Node]) -> list[Path]:
    items = (item for grid in grids for part in grid.children for item in part.all("DataItem"))
    return documents + [item_file(item) for item in items]
