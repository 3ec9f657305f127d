"""Parsing XML that someone else wrote: no entity is expanded and nothing is fetched."""

from __future__ import annotations

import contextlib
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import MAX_NESTING, damaged, reading

_BLOCK = 1 << 22


class _Stop(Exception):
    """The rest of the file is not wanted."""


class _Builder:
    def __init__(self, path: Path, until: str | None) -> None:
        self.path, self.until = path, until
        self.tree = TreeBuilder()
        self.open: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == self.until and self.open:
            while self.open:
                self.end(self.open[-1])
            raise _Stop
        # Writers spell the XInclude namespace in several ways, so prefixes are dropped.
        self.open.append(tag.rpartition(":")[2])
        if len(self.open) > MAX_NESTING:
            raise damaged(self.path, f"elements are nested more than {MAX_NESTING} deep")
        self.tree.start(self.open[-1], attributes)

    def end(self, _: str) -> None:
        self.tree.end(self.open.pop())

    def refuse(self, *_: object) -> None:
        raise QuadROMError(
            f"{self.path}: uses an XML entity or attribute declaration, and those are never "
            "expanded. Write the values in place and remove the DOCTYPE."
        )


def parse_xml(path: Path, *, until: str | None = None, text: bool = True) -> Element:
    """The file's root element, up to the first element named `until`, with or without text."""
    builder = _Builder(path, until)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.EntityDeclHandler = builder.refuse
    parser.SkippedEntityHandler = builder.refuse
    parser.AttlistDeclHandler = builder.refuse
    if text:
        parser.CharacterDataHandler = builder.tree.data
    try:
        with reading(path), path.open("rb") as file, contextlib.suppress(_Stop):
            while block := file.read(_BLOCK):
                parser.Parse(block)
            parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise damaged(path, f"its XML is cut short or malformed: {error}") from error
    return builder.tree.close()
