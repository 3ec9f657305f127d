"""OpenFOAM's file syntax: a header, then tokens and lists of numbers in ASCII or binary.

VTK's reader rounds every number to float32. Here numbers stay float64, and a list's size counts
only if the file really holds that many.
"""

from __future__ import annotations

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.readers.guards import damaged

MAX_TOKENS = 1_000_000
COMPONENTS = {"scalar": 1, "vector": 3, "sphericalTensor": 1, "symmTensor": 6, "tensor": 9}
_WIDTHS = {**COMPONENTS, "label": 1, "bool": 1, "vector2D": 2}

_COMMENT = rb"//[^\n]*|/\*.*?\*/"
_TOKEN = re.compile(
    rb"\s*(?:(?P<comment>" + _COMMENT + rb")"
    rb'|"(?P<string>[^"\\]*(?:\\.[^"\\]*){0,1000})"'
    rb"|(?P<code>#\{.*?#\})"
    rb'|(?P<unclosed>/\*|"|#\{)'
    rb'|(?P<word>\$\{[^{}\s]+\}|\$[^\s";{}()\[\]]*|[^\s";{}()\[\]/]+|\S)'
    rb"|\Z)",
    re.S,
)
_ARGUMENTS = re.compile(rb'\([^\s";{}]{0,255}')
_END_OF_ROWS = re.compile(rb"\)\s*(?://[^\n]{0,120}\n\s*)?\)")
_END_OF_BINARY = re.compile(rb"\)\s*(?:;|//|\Z|\d+\s*\()")
_NO_BRACKETS = bytes.maketrans(b"()", b"  ")


def header_text(encoding: str, kind: str, name: str, arch: str = "") -> bytes:
    """The header of a file that OpenFOAM or VTK is to read."""
    lines = ["version 2.0", f"format {encoding}", f"class {kind}", f'object "{name}"']
    lines += [f'arch "{arch}"'] if arch else []
    return ("FoamFile\n{\n" + "".join(f"    {line};\n" for line in lines) + "}\n").encode()


class Quoted(str):
    """A string or a block of code: never punctuation, a number or a macro."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quoted) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class Scanner:
    """A position in one file. A file without a header of its own takes `header`."""

    def __init__(self, data: bytes, where: str, header: dict[str, str] | None = None) -> None:
        self.data, self.where = data, where
        self.start = self.at = 3 if data.startswith(b"\xef\xbb\xbf") else 0
        self._tokens = 0
        self._peeked: tuple[int, str | None, int, int] = -1, None, 0, 0  # from, token, its span
        self.header = dict(header or {})
        if self.peek() == "FoamFile":
            self._read_header()

    def _read_header(self) -> None:
        self.next()
        self.expect("{")
        while (key := self.need()) != "}":
            if self.peek() == "{":  # Zones list their names in a dictionary, meta.
                list(iter(self.need, "}"))
                continue
            words = list(iter(self.need, ";"))
            self.header[key] = " ".join(words)

    @property
    def binary(self) -> bool:
        """Whether lists are raw bytes."""
        return self.header.get("format") == "binary"

    def error(self, cause: str) -> QuadROMError:
        """An error at the present line."""
        line = self.data.count(b"\n", 0, self.at) + 1
        return damaged(self.where, f"line {line}: {cause}")

    def next(self) -> str | None:
        """The next token, which spans ``data[start:at]``; None at the end."""
        if self._peeked[0] == self.at and self._peeked[1] is not None:
            _, token, self.start, self.at = self._peeked
            return token
        while True:
            self._tokens += 1
            if self._tokens > MAX_TOKENS:
                raise self.error(f"over {MAX_TOKENS:,} words outside lists of numbers")
            match = _TOKEN.match(self.data, self.at)
            if match is None or match.lastgroup is None:
                return None
            kind = match.lastgroup
            self.start, self.at = match.start(kind), match.end()
            if kind == "unclosed":
                raise self.error("a string or comment is never closed")
            if kind == "word":
                if self.data.startswith(b"(", self.at):
                    self._take_arguments()
                return self.data[self.start : self.at].decode(errors="replace")
            if kind != "comment":
                return Quoted(match[kind].decode(errors="replace"))

    def _take_arguments(self) -> None:
        """Extend a word over balanced brackets, as in div(phi,U)."""
        match = _ARGUMENTS.match(self.data, self.at)
        word = self.data[self.start : self.at]
        if not match or not word[:1].isalpha() or word.startswith(b"List<"):
            return
        depth = 0
        for length, letter in enumerate(match[0], 1):
            depth += (letter == ord("(")) - (letter == ord(")"))
            if depth < 0:
                break
            if depth == 0:
                self.at = match.start() + length

    def peek(self) -> str | None:
        """The next token, left in place."""
        place = self.start, self.at
        token = self.next()
        self._peeked = place[1], token, self.start, self.at
        self.start, self.at = place
        return token

    def need(self) -> str:
        """The next token, where the file may not end."""
        token = self.next()
        if token is None:
            raise self.error("the file ends too soon")
        return token

    def expect(self, wanted: str) -> None:
        """Pass over one known token."""
        if (token := self.need()) != wanted:
            raise self.error(f"found {token[:30]!r} in place of {wanted!r}")

    def size(self) -> int | None:
        """The length that a list declares, if it does."""
        if self.peek() == "(":
            return None
        token = self.need()
        if not re.fullmatch("[0-9]{1,15}", token):
            raise self.error(f"found {token[:30]!r} in place of a list")
        return int(token)

    def take(self, size: int) -> bytes:
        """`size` raw bytes between brackets."""
        self.expect("(")
        end = self.at + size
        if self.data[end : end + 1] != b")":
            raise self.error(f"a block does not hold the {size} bytes that it declares")
        block, self.at = self.data[self.at : end], end + 1
        return block

    def starts_numbers(self, token: str) -> bool:
        """Whether `token` announces a list that `numbers` reads."""
        return token[:5] == "List<" and token[5:-1] in _WIDTHS

    def numbers(self, kind: str) -> NDArray[Any]:
        """A list of labels, scalars, vectors and so on: (n, components), int64 or float64."""
        width = _WIDTHS[kind]
        dtype = np.int64 if kind in ("label", "bool") else np.float64
        size = self.size()
        if size == 0 and self.peek() not in ("(", "{"):
            return np.zeros((0, width), dtype)
        if size is not None and self.peek() == "{":
            self.next()
            row = self.parse(self._until(self.data.find(b"}", self.at)), dtype)
            if len(row) != width:
                raise self.error(f"a list repeats something that is not a {kind}")
            return np.broadcast_to(row, (size, width))
        if self.binary and size is not None:
            with np.errstate(invalid="ignore"):
                return self._raw(kind, size * width).astype(dtype).reshape(size, width)
        text = self.ascii_list()
        values = self.parse(text, dtype)
        size = len(values) // width if size is None else size
        if len(values) != size * width or (width > 1 and text.count(b"(") != size):
            raise self.error(f"a list does not hold the {size} {kind}s that it declares")
        return values.reshape(size, width)

    def dtypes(self, kind: str) -> list[np.dtype[Any]]:
        """How a binary `kind` may be stored, likeliest first. Not every version says."""
        arch = self.header.get("arch", "")
        order = ">" if "MSB" in arch else "<"
        if kind == "bool":
            return [np.dtype("u1")]
        name, code, sizes = ("label", "i", [4, 8]) if kind == "label" else ("scalar", "f", [8, 4])
        stated = [size for size in sizes if f"{name}={8 * size}" in arch]
        return [np.dtype(f"{order}{code}{size}") for size in stated or sizes]

    def _raw(self, kind: str, count: int) -> NDArray[Any]:
        self.expect("(")
        for dtype in self.dtypes(kind):
            start, end = self.at, self.at + count * dtype.itemsize
            if end < len(self.data) and _END_OF_BINARY.match(self.data, end):
                self.at = end + 1
                return np.frombuffer(self.data, dtype, count, start)
        raise self.error(f"a list does not hold the {count} numbers that it declares")

    def ascii_list(self) -> bytes:
        """The text of a list of numbers or of bracketed rows, without comments."""
        self.expect("(")
        first = self.data.find(b")", self.at)
        if first < 0 or self.data.find(b"(", self.at, first) < 0:
            return self._until(first)
        end = _END_OF_ROWS.search(self.data, self.at)
        return self._until(end.end() - 1 if end else -1)

    def _until(self, end: int) -> bytes:
        if end < 0:
            raise self.error("the file ends inside a list")
        text, self.at = self.data[self.at : end], end + 1
        return re.sub(_COMMENT + rb"|/\*.*", b" ", text, flags=re.S) if b"/" in text else text

    def parse(self, text: bytes, dtype: type) -> NDArray[Any]:
        """All the numbers in `text`, ignoring brackets."""
        with warnings.catch_warnings():
            # On a bad number older numpy only warns, and returns the numbers before it.
            warnings.simplefilter("error", DeprecationWarning)
            try:
                # The added zero keeps a blank text from being read as a number.
                return np.fromstring(text.translate(_NO_BRACKETS) + b" 0", dtype, sep=" ")[:-1]
            except (ValueError, DeprecationWarning):
                raise self.error("a list holds something that is not a number") from None
