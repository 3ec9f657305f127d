"""The bytes of an OpenFOAM field file: the user's own, with other values in it."""

from __future__ import annotations

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry, Span
from quadrom_vtk.readers.openfoam.fields import field_kind
from quadrom_vtk.readers.openfoam.ranks import Subdomain
from quadrom_vtk.readers.openfoam.scanner import Scanner, header_text

_WIDTHS = {1: "Scalar", 3: "Vector", 6: "SymmTensor", 9: "Tensor"}


def blank_field(name: str, width: int, subdomain: Subdomain) -> Scanner:
    """The file of a field that the case lacks, for `with_values` to fill."""
    lines = ["dimensions [0 0 0 0 0 0 0];", "internalField none;", "boundaryField", "{"]
    for patch in subdomain.patches:
        kind = "zeroGradient" if patch.physical else patch.kind
        value = " value none;" if patch.between_ranks else ""
        lines.append(f"    {patch.name} {{ type {kind};{value} }}")
    header = header_text("ascii", f"vol{_WIDTHS[width]}Field", name)
    return Scanner(header + "\n".join([*lines, "}\n"]).encode(), name)


def with_values(
    scanner: Scanner,
    entries: Dictionary,
    values: FloatArray,
    subdomain: Subdomain,
    on_patches: dict[str, FloatArray],
) -> bytes:
    """One rank's file with its share of `values`, which are for the whole mesh: (n, C).

    `on_patches` are the rank's own, for some patches' `value` entries.
    """
    place, _, bare = field_kind(scanner)
    key = "value" if bare else "internalField"
    listed = _list(scanner, values[subdomain.cells if place == "vol" else subdomain.points])
    old, data = entries.get(key), scanner.data
    edits: dict[Span, bytes] = {}
    if isinstance(old, Entry) and all(span.scanner is scanner for span in (old.span, *old.uses)):
        # A boundary condition that says $internalField must keep the value that it had.
        edits = dict.fromkeys(old.uses, data[old.span.start : old.span.end])
        edits[old.span] = listed
    else:
        # Included files are not ours to edit, but OpenFOAM takes the last of two entries.
        data += b"\n%s%s;\n" % (key.encode(), listed)
    for patch in subdomain.patches if place == "vol" else ():
        own = (
            values[subdomain.beside[patch.faces]]
            if patch.between_ranks
            else on_patches.get(patch.name)
        )
        entry = None if own is None else _value_entry(entries, patch.name)
        if own is not None and entry and entry.span.scanner is scanner and entry.span not in edits:
            edits = {use: text for use, text in edits.items() if not entry.span.holds(use)}
            edits[entry.span] = _list(scanner, own)
    parts, at = [], 0
    for span in sorted(edits, key=lambda span: span.start):
        parts += [data[at : span.start], edits[span]]
        at = span.end
    return b"".join([*parts, data[at:]])


def _value_entry(entries: Dictionary, patch: str) -> Entry | None:
    found: object = entries
    for key in ("boundaryField", patch, "value"):
        found = found.get(key) if isinstance(found, dict) else None
    return found if isinstance(found, Entry) else None


def _list(scanner: Scanner, values: FloatArray) -> bytes:
    """A list in the file's own encoding, as one file cannot mix them."""
    kind = field_kind(scanner)[1]
    start = f" nonuniform List<{kind}>\n{len(values)}\n".encode()
    if scanner.binary:
        raw = values.astype(scanner.dtypes("scalar")[0]).tobytes()
        return start + (b"(%s)" % raw if raw else b"")
    row = "{}\n" if kind == "scalar" else "({})\n"
    rows = "".join(row.format(" ".join(map(repr, numbers))) for numbers in values.tolist())
    return start + f"(\n{rows})\n".encode()


def collated(name: str, blocks: list[bytes], original: bytes | None) -> bytes:
    """The ranks' files as one, under the header of the `original` if there is one."""
    header = header_text("binary", "decomposedBlockData", name)
    if original is not None:
        header = original[: Scanner(original, name).at]
    return header + b"".join(b"\n%d\n(%s)\n" % (len(block), block) for block in blocks)
