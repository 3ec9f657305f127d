"""Where a case keeps its files: times, regions, and ranks in either file handler.

VTK's reader must be told whether a case is decomposed, and cannot read collated output.
"""

from __future__ import annotations

import math
import os
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike
from quadrom_vtk.readers.guards import damaged
from quadrom_vtk.readers.openfoam.scanner import Scanner
from quadrom_vtk.readers.openfoam.storage import find_file, read_bytes

TIME = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_RANK = re.compile("processor(0|[1-9][0-9]*)")
_COLLATED = re.compile("processors([0-9]+)(?:_([0-9]+)-([0-9]+))?")
_UNCOUNTED = "processors"  # collated output of OpenFOAM 5


def case_folder(path: PathLike) -> Path:
    """The case that a folder, or a .foam file in it, stands for."""
    path = Path(path)
    return path.parent if path.suffix.lower() in (".foam", ".openfoam") and path.is_file() else path


def names_in(folder: Path, *, folders: bool) -> list[str]:
    """The sorted names of the subfolders, or of the files; none if there is no such folder."""
    try:
        with os.scandir(folder) as items:
            return sorted(item.name for item in items if item.is_dir() == folders)
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise damaged(folder, error.strerror or "no access") from error


@dataclass(frozen=True)
class CaseCopy:
    """One copy of a case's data: the whole case, or one decomposition of it.

    `choices` holds the ways in which a file may be kept, each as folders in the order of ranks.
    """

    choices: tuple[tuple[Path, ...], ...]
    ranks: int = 0
    _mesh_folders: dict[str, list[tuple[float, Path]]] = field(default_factory=dict, compare=False)

    @property
    def roots(self) -> list[Path]:
        """Every folder that holds `constant` or time folders."""
        return [root for roots in self.choices for root in roots]

    @cached_property
    def times(self) -> dict[float, list[str]]:
        """Each time's folder names. There are several if, say, both 1 and 1.0 exist."""
        found: dict[float, list[str]] = {}
        for name in sorted({n for root in self.roots for n in names_in(root, folders=True)}):
            if TIME.fullmatch(name):
                found.setdefault(float(name), []).append(name)
        return found

    def folder(self, time: float, region: str) -> Path:
        """The folder of the fields at a time, relative to the roots."""
        first, *others = self.times[time]
        if others:
            raise QuadROMError(
                f"{self.roots[0]}: the folders {first} and {others[0]} are both time {time:.12g}. "
                "Remove or rename one."
            )
        return Path(first, region)

    def files_in(self, folder: Path) -> list[Path]:
        """The files in a folder, on all ranks."""
        places = [root / folder for root in self.roots]
        return [place / name for place in places for name in names_in(place, folders=False)]

    def has_files(self, *folder: str) -> bool:
        """Whether a folder holds a file, on any rank."""
        return any(names_in(root.joinpath(*folder), folders=False) for root in self.roots)

    def find(self, relative: Path) -> list[Path]:
        """The files that together hold `relative`; none if no rank has it."""
        for roots in self.choices:
            found = [find_file(root / relative) for root in roots]
            if all(found):
                return [path for path in found if path]
            if any(found):
                raise QuadROMError(
                    f"{roots[found.index(None)] / relative}: is missing, though other ranks have "
                    "it. Restore the file, or choose a time that every rank wrote."
                )
        return []

    def mesh_folders(self, region: str) -> list[tuple[float, Path]]:
        """The polyMesh folders, latest first, with the times from which they hold."""
        if region not in self._mesh_folders:
            starts = [(time, self.times[time][0]) for time in sorted(self.times, reverse=True)]
            self._mesh_folders[region] = [
                (time, Path(name, region, "polyMesh"))
                for time, name in [*starts, (-math.inf, "constant")]
                if any(root.joinpath(name, region, "polyMesh").is_dir() for root in self.roots)
            ]
        return self._mesh_folders[region]

    def mesh_file(self, name: str, region: str, time: float) -> list[Path]:
        """The mesh file in force at a time: a moving mesh has newer ones in time folders."""
        for start, folder in self.mesh_folders(region):
            if start <= time and (found := self.find(folder / name)):
                return found
        raise QuadROMError(
            f"{self.choices[-1][0] / 'constant' / region / 'polyMesh' / name}: is missing. "
            "Make the mesh (blockMesh), or restore it."
        )

    def has_mesh(self, region: str) -> bool:
        """Whether `constant` holds a mesh for the region ("" for the default one)."""
        folders = [roots[0] / "constant" / region / "polyMesh" for roots in self.choices]
        return any(find_file(f / name) for f in folders for name in ("faces", "points", "owner"))

    def scanners(self, paths: list[Path], contents: list[bytes]) -> list[tuple[Path, Scanner]]:
        """One file and scanner for each rank, or a single pair for the whole case."""
        parts = [
            (path, scanner)
            for path, data in zip(paths, contents, strict=True)
            for scanner in _blocks(Scanner(data, str(path)))
        ]
        if len(parts) != max(self.ranks, 1):
            raise damaged(paths[0], f"it holds {len(parts)} of {max(self.ranks, 1)} ranks")
        return parts

    def open(self, paths: list[Path], allowance: int = 0) -> list[tuple[Path, Scanner]]:
        """`scanners` of the files as they are now."""
        return self.scanners(paths, [read_bytes(path, allowance) for path in paths])


def copies(case: Path) -> list[CaseCopy]:
    """The whole case first, and then each decomposition."""
    names = names_in(case, folders=True)
    choices: dict[int, list[tuple[Path, ...]]] = {}
    collated = [match for name in names if (match := _COLLATED.fullmatch(name))]
    for count in sorted({int(match[1]) for match in collated}):
        same = sorted((m for m in collated if int(m[1]) == count), key=lambda m: int(m[2] or -1))
        for split in (False, True):
            if roots := tuple(case / m[0] for m in same if bool(m[2]) == split):
                choices.setdefault(count, []).append(roots)
    if _UNCOUNTED in names and (held := collated_ranks(case / _UNCOUNTED)):
        choices.setdefault(held, []).append((case / _UNCOUNTED,))
    if ranks := sorted(int(match[1]) for name in names if (match := _RANK.fullmatch(name))):
        # A gap in the numbers then shows as the first missing rank's missing files.
        roots = tuple(case / f"processor{rank}" for rank in range(len(ranks)))
        choices.setdefault(len(ranks), []).append(roots)
    return [
        CaseCopy(((case,),)),
        *(CaseCopy(tuple(ways), count) for count, ways in choices.items()),
    ]


def collated_ranks(root: Path) -> int | None:
    """How many ranks a folder such as processors8 or processors8_4-7 holds; None for any other."""
    if root.name == _UNCOUNTED:
        meshes = [
            root / "constant" / name for name in ("", *names_in(root / "constant", folders=True))
        ]
        path = next(filter(None, (find_file(at / "polyMesh" / "boundary") for at in meshes)), None)
        return len(_blocks(Scanner(read_bytes(path), str(path)))) if path else None
    if not (match := _COLLATED.fullmatch(root.name)):
        return None
    return int(match[3]) - int(match[2]) + 1 if match[2] else int(match[1])


def _blocks(scanner: Scanner) -> list[Scanner]:
    """A collated file's ranks, each behind its length. Only the first need have a header."""
    if scanner.header.get("class") != "decomposedBlockData":
        return [scanner]
    header = inner_header(scanner)
    blocks: list[Scanner] = []
    while (token := scanner.peek()) is not None:
        if token in (";", "List<char>") or _RANK.fullmatch(token):
            scanner.next()
            continue
        data = scanner.take(scanner.size() or 0)
        blocks.append(Scanner(data, f"{scanner.where} (block {len(blocks)})", header))
        header = blocks[0].header
    return blocks


def inner_header(scanner: Scanner) -> dict[str, str]:
    """What a collated file's own header says of its blocks, in the versions where it does."""
    outer = {key: scanner.header[key] for key in ("format", "arch") if key in scanner.header}
    return outer | {key[5:]: text for key, text in scanner.header.items() if key[:5] == "data."}
