"""An XDMF file's elements, with its includes and references followed."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import MAX_NESTING, damaged, referenced, require_file
from quadrom_vtk.readers.safe_xml import parse_xml

_VISITS_AT_LEAST = 100_000
_VISITS_PER_ELEMENT = 200

_STEP = re.compile(r"(//?)(\w+|\*)")
_FILTER = re.compile(
    r"""\[(?:(?P<position>\d{1,9})"""
    r"""|@(?P<key>\w+) ?= ?(?P<quote>["'])(?P<value>.*?)(?P=quote)"""
    r"""|(?P<tags>self::\w+(?: or self::\w+)*))\](?=[/\[]|$)""",
    re.DOTALL,
)


@dataclass(eq=False)
class Node:
    """An element, and the file that it was written in. Several parents may share it."""

    tag: str
    attributes: dict[str, str]
    text: str
    path: Path
    children: list[Node] = field(default_factory=list)

    def all(self, tag: str) -> list[Node]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def word(self, *keys: str, default: str = "") -> str:
        """The first of these attributes that is present, in lower case as XDMF ignores case."""
        values = (self.attributes[key] for key in keys if key in self.attributes)
        return next(values, default).strip().lower()


def load_document(path: Path) -> tuple[Node, list[Path]]:
    """The root element, and the XML files that it was put together from."""
    loader = _Loader(path)
    root = loader.root(path)
    if root.tag != "Xdmf":
        raise damaged(path, f"it starts with <{root.tag}>, not <Xdmf>")
    return loader.expand(root, path, ()), list(loader.roots)


class _Loader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.roots: dict[Path, Element] = {}
        self.parsed: dict[Path, Element] = {}
        self.selected: dict[tuple[Element, str], list[Element]] = {}
        self.first_steps: dict[tuple[Element, str], list[list[Element]]] = {}
        self.expanded: dict[Element, tuple[Node, int]] = {}
        self.visits_left = _VISITS_AT_LEAST

    def root(self, path: Path) -> Element:
        if path not in self.roots:
            real = path.resolve()
            if real not in self.parsed:
                self.parsed[real] = parse_xml(path)
                self.visits_left += _VISITS_PER_ELEMENT * sum(1 for _ in self.parsed[real].iter())
            self.roots[path] = self.parsed[real]
        return self.roots[path]

    def spend(self, visits: int) -> None:
        self.visits_left -= visits
        if self.visits_left < 0:
            raise damaged(self.path, "its includes multiply far beyond the size of the file")

    def expand(self, element: Element, path: Path, trail: tuple[Element, ...]) -> Node:
        """A shared element is built once, but costs its whole size each time that it is used."""
        if element in self.expanded:
            node, size = self.expanded[element]
            self.spend(size)
            return node
        node = Node(element.tag, element.attrib, element.text or "", path)
        size = 1
        for child in element:
            for target, home in self.follow(child, path, (*trail, element)):
                node.children.append(self.expand(target, home, (*trail, element)))
                size += self.expanded[target][1]
        self.expanded[element] = node, size
        return node

    def follow(
        self, element: Element, path: Path, trail: tuple[Element, ...]
    ) -> Iterator[tuple[Element, Path]]:
        """The elements that `element` stands for: itself, unless it points elsewhere."""
        self.spend(1)
        if element in trail or len(trail) > MAX_NESTING:
            raise damaged(self.path, f"its includes loop, or nest more than {MAX_NESTING} deep")
        pointer = element.get("Reference")
        if element.tag == "include":
            pointer = element.get("xpointer", "").strip() or "/*"
            pointer = pointer[9:-1] if pointer.startswith("xpointer(") else pointer
            if element.get("href"):
                path = require_file(path, referenced(path, element.attrib["href"]))
        elif pointer == "XML":
            pointer = element.text or ""
        if pointer is None:
            yield element, path
            return
        for target in self.select(path, pointer.strip()):
            yield from self.follow(target, path, (*trail, element))

    def select(self, path: Path, pointer: str) -> list[Element]:
        root = self.root(path)
        if (root, pointer) not in self.selected:
            self.selected[root, pointer] = self.search(root, pointer, path)
        if not self.selected[root, pointer]:
            raise QuadROMError(
                f"{path}: nothing is at {pointer[:200]}, where it looks for its mesh or data. "
                "With dolfinx, call write_mesh before write_function."
            )
        return self.selected[root, pointer]

    def search(self, root: Element, pointer: str, path: Path) -> list[Element]:
        """The XPath that XDMF writers use. ElementTree's lacks self:: and stacked filters."""
        top = Element("")
        top.append(root)
        found, at = [top], 0
        while at < len(pointer):
            step = _STEP.match(pointer, at)
            if not step:
                raise damaged(path, f"the pointer {pointer[:200]!r} is not understood")
            # Legacy FEniCS starts the pointer of every field with a search of the whole file.
            if at == 0 and (root, step[0]) not in self.first_steps:
                self.first_steps[root, step[0]] = self.children(found, step)
            groups = self.children(found, step) if at else self.first_steps[root, step[0]]
            at = step.end()
            while condition := _FILTER.match(pointer, at):
                self.spend(sum(map(len, groups)))
                groups = [_filtered(group, condition) for group in groups if group]
                at = condition.end()
            found = [element for group in groups for element in group]
            self.spend(len(found))
        return found

    def children(self, parents: list[Element], step: re.Match[str]) -> list[list[Element]]:
        """The elements that one step of a pointer reaches, as groups of siblings."""
        if step[1] == "//":
            parents = [inner for element in parents for inner in element.iter()]
        self.spend(len(parents) + sum(map(len, parents)))
        groups = (
            [child for child in parent if step[2] in ("*", child.tag)]
            for parent in dict.fromkeys(parents)
        )
        return [group for group in groups if group]


def _filtered(siblings: list[Element], condition: re.Match[str]) -> list[Element]:
    if condition["position"]:
        position = int(condition["position"])
        return siblings[position - 1 : position]
    if condition["key"]:
        return [each for each in siblings if each.get(condition["key"]) == condition["value"]]
    tags = condition["tags"].replace("self::", "").split(" or ")
    return [each for each in siblings if each.tag in tags]
