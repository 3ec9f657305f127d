"""A predicted field as the initial condition of an OpenFOAM case."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from itertools import chain, islice
from pathlib import Path

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.files import PathLike
from quadrom_vtk.geometry.mesh import CELLS, FACES, VERTICES
from quadrom_vtk.geometry.patches import NO_PATCHES
from quadrom_vtk.geometry.sites import Sites
from quadrom_vtk.readers.openfoam.dictionary import Parser
from quadrom_vtk.readers.openfoam.entry import start_time
from quadrom_vtk.readers.openfoam.fields import SYMMETRIC_ORDER, field_kind
from quadrom_vtk.readers.openfoam.foam_mesh import FoamMesh, load_mesh
from quadrom_vtk.readers.openfoam.layout import TIME, CaseCopy, case_folder, collated_ranks, copies
from quadrom_vtk.readers.openfoam.names import by_name, file_name
from quadrom_vtk.readers.openfoam.scanner import COMPONENTS
from quadrom_vtk.readers.openfoam.storage import find_file, read_bytes
from quadrom_vtk.readers.openfoam.survey import region_folder
from quadrom_vtk.writers.openfoam.centres import foam_sites
from quadrom_vtk.writers.openfoam.conditions import PatchValues
from quadrom_vtk.writers.openfoam.folders import FieldFile, save
from quadrom_vtk.writers.openfoam.text import blank_field, collated, with_values

# A field at some sites, which are vertices, cells or faces. On faces it may have nothing to give.
Evaluate = Callable[[Sites, str], FloatArray | None]


def write_fields(
    case: PathLike,
    fields: Mapping[str, Evaluate],
    *,
    time: str | None = None,
    region: str | None = None,
) -> list[Path]:
    """Set each field to what its function gives, all or none, and return the files.

    The time defaults to the one that the solver starts from. A field keeps its dimensions and
    boundary conditions, and its earlier file is kept as NAME.bak. Ranks are written too.
    """
    folder = case_folder(case)
    everywhere = copies(folder)
    subfolder = region_folder(folder, everywhere, region)
    found = [copy for copy in everywhere if copy.times]
    if not found:
        raise QuadROMError(
            f"{case}: is not an OpenFOAM case with a time folder. Give a case that is ready to "
            "run; if it has 0.orig, copy that to 0."
        )
    moment = _moment(folder, sorted({t for copy in found for t in copy.times}), time)
    found = [copy for copy in found if copy.has_mesh(subfolder)] or found
    found = [copy for copy in found if moment in copy.times] or found
    targets = [_Target(folder, copy, subfolder, moment, n) for copy in found for n in fields]
    sites = lru_cache(maxsize=3)(foam_sites)
    planned = [target.files(fields[target.name], sites) for target in targets]
    files = list(chain(*planned))
    save(files)
    for target, (first, *_) in zip(targets[: len(fields)], planned, strict=False):
        target.warn_of_surprises(first.path)
    return [file.path for file in files]


def _moment(case: Path, times: list[float], time: str | None) -> float:
    if time is None:
        try:
            return start_time(case, times)
        except QuadROMError as error:
            raise QuadROMError(f"{error} Or name the time folder with --foam-time.") from None
    if time == "last":
        return times[-1]
    if not TIME.fullmatch(time):
        raise QuadROMError(f"{time!r} cannot name a time folder. Give a number, or 'last'.")
    return float(time)


@dataclass(frozen=True)
class _Target:
    """The field at one time in one copy of the case: the whole, or a decomposition."""

    case: Path
    copy: CaseCopy
    region: str
    time: float
    name: str

    @property
    def _nearest(self) -> list[Path]:
        """The fields' folders: the time's own, then back in time, then forward."""
        times = sorted(self.copy.times, key=lambda t: (t > self.time, abs(t - self.time)))
        return [self.copy.folder(time, self.region) for time in times]

    @cached_property
    def _template(self) -> list[Path]:
        """The files whose dimensions and boundary conditions are kept; none for a new field."""
        for folder in self._nearest:
            known = by_name(self.copy.files_in(folder)).get(self.name)
            name = known.name.removesuffix(".gz") if known else f"{file_name(self.name)}.orig"
            if paths := self.copy.find(folder / name):
                return paths
        return []

    def _roots(self, time: str) -> tuple[Path, ...]:
        """The folders that the ranks are spread over, in the way that the template's are."""
        ways = self.copy.choices
        if self._template:
            return next(roots for roots in ways if roots[0] in self._template[0].parents)
        return next((roots for roots in ways if (roots[0] / time).is_dir()), ways[0])

    def files(self, evaluate: Evaluate, sites: Callable[[FoamMesh, str], Sites]) -> list[FieldFile]:
        """What to write. Nothing is touched yet."""
        foam_mesh, template = load_mesh(self.copy, self.region, self.time), self._template
        parts = self.copy.open(template, foam_mesh.allowance) if template else []
        held, kind, _ = field_kind(parts[0][1]) if parts else ("vol", None, False)
        at = CELLS if held == "vol" else VERTICES
        values = self._values(evaluate, sites(foam_mesh, at), at, kind)

        @cache
        def on_faces() -> FloatArray | None:
            found = evaluate(sites(foam_mesh, FACES), FACES)
            return None if found is None else _for_openfoam(found.reshape(len(found), -1))

        patches = PatchValues(foam_mesh.mesh.patches if at == CELLS else NO_PATCHES, on_faces)
        source = self._nearest[0].parts[0]
        time = source if self.time in self.copy.times else f"{self.time:.12g}"
        name = template[0].name.replace(".orig", "") if template else file_name(self.name)
        files = []
        subdomains, scanners = iter(foam_mesh.subdomains), (scanner for _, scanner in parts)
        for index, root in enumerate(self._roots(source)):
            # Includes must be found from the folder that the new file is in, or is a copy of.
            place, blocks = root / source / self.region / name, []
            ranks = collated_ranks(root) if self.copy.ranks else None
            for subdomain in islice(subdomains, ranks or 1):
                scanner = next(scanners, None) or blank_field(name, values.shape[1], subdomain)
                entries = Parser(self.case, foam_mesh.allowance).parse(scanner, place)
                blocks.append(
                    with_values(scanner, entries, values, subdomain, patches.of(entries, subdomain))
                )
            content = blocks[0]
            if ranks:
                original = read_bytes(template[index], foam_mesh.allowance) if template else None
                content = collated(name, blocks, original)
            files.append(FieldFile(root / time, root / source, Path(self.region, name), content))
        return files

    def _values(self, evaluate: Evaluate, sites: Sites, at: str, kind: str | None) -> FloatArray:
        """The model's values on the whole mesh, with OpenFOAM's components: (n, C)."""
        points = sites.points
        values: FloatArray = np.asarray(evaluate(sites, at), np.float64).reshape(len(points), -1)
        if (outside := ~np.isfinite(values).all(axis=1)).any():
            first = ", ".join(f"{x:.6g}" for x in points[outside][0])
            raise QuadROMError(
                f"{self.case}: {outside.sum()} of its {len(points)} "
                f"{'cells' if at == CELLS else 'points'} lie outside the model's domain, such "
                f"as the one at ({first}). Nothing was written. Check that the case has the "
                "model's geometry and units."
            )
        width, values = values.shape[1], _for_openfoam(values)
        if values.shape[1] not in ([COMPONENTS[kind]] if kind else COMPONENTS.values()):
            wanted = f"the case's is a {kind}" if kind else "no OpenFOAM field has"
            raise QuadROMError(
                f"{self.case}: the model's {self.name!r} has {width} component(s), but {wanted}. "
                "Use a model of the field itself, with all its components."
            )
        return values

    def warn_of_surprises(self, written: Path) -> None:
        """Say so if the solver will not simply start from the new field."""
        if not self._template:
            others = by_name(self.copy.files_in(self._nearest[0]))
            warn(
                f"{written}: is a new field, with no dimensions and zeroGradient boundaries. "
                + choices(self.name, [name for name in others if name != self.name])
            )
        if self.name == "U" and (flux := find_file(written.with_name("phi"))):
            warn(
                f"{flux}: is the flux of the earlier U, and the solver's first step will use it. "
                "Remove it to have it worked out from the new U."
            )


def _for_openfoam(values: FloatArray) -> FloatArray:
    """Components in OpenFOAM's order, and plane vectors and tensors with zeros for z."""
    if values.shape[1] not in (2, 4):
        return values[:, np.argsort(SYMMETRIC_ORDER)] if values.shape[1] == 6 else values
    shape = (2,) * (values.shape[1] // 2)
    padding = [(0, 0)] + [(0, 1)] * len(shape)
    return np.pad(values.reshape(-1, *shape), padding).reshape(len(values), -1)
