"""Data sets and series, in the files that ParaView opens."""

from __future__ import annotations

import contextlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, check_output, flush, hidden_beside, replacing
from quadrom_vtk.writers.vtk.formats import natural_suffix, write_file


def write_dataset(dataset: Any, path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Write a data set or multiblock in the format of the suffix, whole or not at all.

    None of `inputs` is overwritten.
    """
    path = Path(path)
    if path.suffix.lower() == ".pvd":
        write_series(path, [(0.0, dataset)], inputs)
    elif path.suffix.lower() == ".vtm":
        with _collection(path, "vtkMultiBlockDataSet", inputs) as (index, folder):
            _add_blocks(index, dataset, folder, "block")
    else:
        with replacing(check_output(path, inputs)) as temporary:
            write_file(dataset, temporary, path)


def write_series(
    path: PathLike, steps: Iterable[tuple[float, Any]], inputs: Iterable[PathLike | None] = ()
) -> None:
    """Write a .pvd and, in a folder beside it, a file for each (time, data set), one at a time."""
    path = Path(path)
    if path.suffix.lower() != ".pvd":
        raise QuadROMError(f"{path}: a series needs a name that ends in .pvd.")
    with _collection(path, "Collection", inputs) as (index, folder):
        for number, (time, dataset) in enumerate(steps):
            file = _add_piece(dataset, folder, f"{number:06d}")
            SubElement(index, "DataSet", timestep=repr(float(time)), part="0", file=file)
        if not len(index):
            raise QuadROMError(f"{path}: there is no step to write. Give at least one.")


@contextlib.contextmanager
def _collection(
    path: Path, kind: str, inputs: Iterable[PathLike | None]
) -> Iterator[tuple[Element, Path]]:
    """An index file and the folder of its pieces.

    Each version has a folder of its own, so that the earlier one is whole until the index changes.
    """
    sources = [Path(source) for source in inputs if source is not None]
    check_output(path, sources)
    stem = re.sub(r"\W", "_", path.stem[:50])
    earlier = _folder_of(path, stem)
    if earlier and any(_within(source, earlier) for source in sources):
        raise QuadROMError(f"{path}: one of its pieces is also an input. Choose another name.")
    folder = path.with_name(f"{stem}_{os.urandom(4).hex()}")
    root = Element("VTKFile", type=kind, version="1.0")
    staging = hidden_beside(path, "pieces")
    _tidy(path, stem, staging)
    try:
        with replacing(path) as temporary:
            (staging / folder.name).mkdir(parents=True)
            yield SubElement(root, kind), staging / folder.name
            indent(root)
            temporary.write_bytes(tostring(root, "utf-8", xml_declaration=True) + b"\n")
            for version in filter(None, (earlier, folder)):
                (staging / f"{version.name}.version").touch()
            (staging / folder.name).rename(folder)
    finally:
        _tidy(path, stem, staging)


def _tidy(path: Path, stem: str, staging: Path) -> None:
    """Of the two versions that an attempt noted, remove the one that the index does not name."""
    for note in staging.glob(f"{stem}_*.version"):
        if (folder := path.with_name(note.stem)) != _folder_of(path, stem):
            shutil.rmtree(folder, ignore_errors=True)
    shutil.rmtree(staging, ignore_errors=True)


def _within(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def _folder_of(path: Path, stem: str) -> Path | None:
    """The folder of pieces that an index of ours points to."""
    with contextlib.suppress(OSError), path.open(encoding="utf-8", errors="replace") as index:
        if found := re.search(rf'file="({stem}_[0-9a-f]{{8}})/', index.read(2**16)):
            return path.with_name(found[1])
    return None


def _add_piece(dataset: Any, folder: Path, stem: str) -> str:
    piece = folder / f"{stem}{natural_suffix(dataset)}"
    if piece.suffix == ".vtm":
        write_dataset(dataset, piece)
    else:
        write_file(dataset, piece, Path(piece.name))
        flush(piece)
    return f"{folder.name}/{piece.name}"


def _add_blocks(parent: Element, dataset: Any, folder: Path, stem: str) -> None:
    for number, (name, block) in enumerate(_children(dataset)):
        nested = block is not None and block.IsA("vtkCompositeDataSet")
        entry = SubElement(parent, "Block" if nested else "DataSet", index=str(number))
        if name:
            entry.set("name", name)
        if nested:
            _add_blocks(entry, block, folder, f"{stem}_{number}")
        elif block is not None:
            entry.set("file", _add_piece(block, folder, f"{stem}_{number}"))


def _children(dataset: Any) -> Iterator[tuple[str | None, Any]]:
    if not dataset.IsA("vtkDataObjectTree"):
        yield None, dataset
        return
    walk = dataset.NewTreeIterator()
    walk.VisitOnlyLeavesOff()
    walk.TraverseSubTreeOff()
    walk.SkipEmptyNodesOff()
    walk.InitTraversal()
    while not walk.IsDoneWithTraversal():
        name = walk.GetCurrentMetaData().Get(dataset.NAME()) if walk.HasCurrentMetaData() else None
        yield name, walk.GetCurrentDataObject()
        walk.GoToNextItem()
