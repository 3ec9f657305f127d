"""A model's error against a study's snapshots, a block of vertices at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Protocol

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.geometry.mesh import VERTICES, Mesh
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.field import FieldModel

_BLOCK_VALUES = 2**22


class SnapshotSource(Protocol):
    """What this package needs of a `Study`."""

    @property
    def geometry(self) -> Mesh: ...
    @property
    def parameters(self) -> Mapping[str, FloatArray]: ...
    @property
    def field_names(self) -> tuple[str, ...]: ...
    def __len__(self) -> int: ...
    def components(self, field: str) -> int: ...
    def snapshots(self, field: str, vertices: slice = ...) -> FloatArray: ...


def vertex_blocks(study: SnapshotSource, field: str) -> Iterator[slice]:
    """Slices of the vertices whose snapshots take about 32 MB each."""
    count = len(study.geometry.points)
    step = max(_BLOCK_VALUES // max(len(study) * study.components(field), 1), 1024)
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def read_block(study: SnapshotSource, field: str, magnitude: bool, vertices: slice) -> FloatArray:
    """(runs, n, C), where C is 1 for a scalar or a magnitude."""
    values = np.atleast_3d(study.snapshots(field, vertices))
    return np.sqrt(np.einsum("mnc,mnc->mn", values, values))[:, :, None] if magnitude else values


def volume_weights(mesh: Mesh) -> FloatArray:
    """Each vertex's share of the domain, scaled to a mean of one: (N,)."""
    from quadrom_vtk.geometry.measures import vertex_volumes

    volumes = vertex_volumes(mesh)
    if not volumes.any():
        raise QuadROMError("The mesh has no cells with a size. Train without volume weights.")
    return volumes / volumes.mean()


def squared_norms(values: FloatArray) -> FloatArray:
    """(runs, n, C) -> (runs,)."""
    return np.einsum("mnc,mnc->m", values, values)


def denominators(norms: FloatArray, typical: float) -> FloatArray:
    """What makes an error relative: a snapshot's norm, or a typical one where it is zero."""
    return np.where(norms > 1e-12 * typical, norms, typical)


def relative_errors(model: ModelContents, part: FieldModel, study: SnapshotSource) -> FloatArray:
    """|u - prediction| / |u| over the study's vertices, for each snapshot: (runs,)."""
    _check_field(part, study)
    sets = model.space.parse(own_parameters(model, study), quiet=True)
    there = Evaluator(model, study.geometry.points, 2, "nan")
    if not there.valid.all():
        raise QuadROMError(
            f"{(~there.valid).sum()} of the study's {len(there.valid)} vertices lie outside the "
            "model's mesh. Score the model on runs of the same domain."
        )
    weights, basis = part.weights(part.inputs(sets)), there.basis(part)
    volumes = volume_weights(study.geometry) if part.volume_weighted else None
    errors, norms = np.zeros((2, len(study)))
    for block in vertex_blocks(study, part.source):
        truth = read_block(study, part.source, part.magnitude, block)
        scale = 1 if volumes is None else np.sqrt(volumes[block, None])
        errors += squared_norms((truth - np.tensordot(weights, basis[:, block], 1)) * scale)
        norms += squared_norms(truth * scale)
    return np.sqrt(errors) / denominators(np.sqrt(norms), part.expansions[VERTICES].typical_norm)


def own_parameters(model: ModelContents, study: SnapshotSource) -> dict[str, FloatArray]:
    """The study's values of the model's parameters."""
    names = [p.name for p in model.parameters]
    for name in names:
        if name not in study.parameters:
            raise QuadROMError(
                f"The study lacks the model's parameter {name!r}. {choices(name, study.parameters)}"
            )
    for name, values in study.parameters.items():
        if name not in names and len(np.unique(values)) > 1:
            raise QuadROMError(
                f"The study varies {name!r}, which the model does not depend on. "
                f"Use runs that vary only {', '.join(names)}."
            )
    return {name: study.parameters[name] for name in names}


def _check_field(part: FieldModel, study: SnapshotSource) -> None:
    if part.source not in study.field_names:
        raise QuadROMError(
            f"The study has no field {part.source!r}. {choices(part.source, study.field_names)}"
        )
    found = study.components(part.source)
    if not part.magnitude and found != part.components:
        raise QuadROMError(
            f"The study's {part.source!r} has {found} components and the model's has "
            f"{part.components}. Use runs written like the training runs."
        )
