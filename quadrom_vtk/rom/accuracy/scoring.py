"""A model's error against a study's snapshots, a block at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.geometry.mesh import VERTICES, Mesh
from quadrom_vtk.geometry.sites import sites_on
from quadrom_vtk.rom.accuracy.phase import Match
from quadrom_vtk.rom.contents import ModelContents
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import ParameterSets
from quadrom_vtk.transfer.limits import keep_within

_BLOCK_VALUES = 2**22


class SnapshotSource(Protocol):
    """What this package needs of a `Study`."""

    @property
    def geometry(self) -> Mesh: ...
    @property
    def parameters(self) -> Mapping[str, FloatArray]: ...
    @property
    def field_names(self) -> tuple[str, ...]: ...
    @property
    def runs(self) -> IntArray: ...

    @property
    def moves(self) -> bool: ...
    def own_mesh(self, row: int) -> Mesh: ...
    def own_values(self, row: int, field: str, at: str) -> FloatArray: ...
    def __len__(self) -> int: ...
    def components(self, field: str) -> int: ...
    def locations(self, field: str) -> tuple[str, ...]: ...
    def snapshots(self, field: str, vertices: slice = ..., *, at: str = ...) -> FloatArray: ...


class Misfit(NamedTuple):
    """Each snapshot's error: relative, and in units as a root mean square and at its largest."""

    relative: FloatArray
    absolute: FloatArray
    largest: FloatArray


def blocks_of(study: SnapshotSource, field: str, places: slice) -> Iterator[slice]:
    """Those vertices, cells or faces, in slices whose snapshots take about 32 MB each."""
    step = max(_BLOCK_VALUES // max(len(study) * study.components(field), 1), 1024)
    starts = range(places.start, places.stop, step)
    return (slice(start, min(start + step, places.stop)) for start in starts)


def read_block(
    study: SnapshotSource, field: str, magnitude: bool, places: slice, at: str = VERTICES
) -> FloatArray:
    """(runs, n, C), where C is 1 for a scalar or a magnitude."""
    values = np.atleast_3d(study.snapshots(field, places, at=at))
    return np.sqrt(np.einsum("mnc,mnc->mn", values, values))[:, :, None] if magnitude else values


def read_own(study: SnapshotSource, row: int, field: str, magnitude: bool, at: str) -> FloatArray:
    """(n, C) as the solver had it on that snapshot's own mesh."""
    values = study.own_values(row, field, at)
    values = values.reshape(len(values), -1)
    return np.linalg.norm(values, axis=1, keepdims=True) if magnitude else values


def volume_weights(mesh: Mesh, at: str = VERTICES) -> FloatArray:
    """The volume that each vertex or cell stands for, or each face's area, with a mean of one."""
    from quadrom_vtk.geometry.measures import volumes

    sizes = volumes(mesh, at)
    if not sizes.any():
        raise QuadROMError("The mesh has no cells with a size. Train without volume weights.")
    return sizes / sizes.mean()


def squared_norms(values: FloatArray) -> FloatArray:
    """(runs, n, C) -> (runs,)."""
    return np.einsum("mnc,mnc->m", values, values)


def denominators(norms: FloatArray, typical: float) -> FloatArray:
    """What makes an error relative: a snapshot's norm, or a typical one where it is zero."""
    return np.where(norms > 1e-12 * typical, norms, typical or 1.0)


def misfit(
    model: ModelContents,
    on: Callable[..., Evaluator],
    part: FieldModel,
    study: SnapshotSource,
    at: str = VERTICES,
    patch: str | None = None,
) -> Misfit:
    """The errors of the model's values at the study's vertices, cells, faces or one patch.

    `on` is the model's method of that name.
    """
    _check_field(part, study)
    study.snapshots(part.source, slice(0), at=at)  # The study names what it lacks.
    mesh, sets = study.geometry, model.space.parse(own_parameters(model, study), quiet=True)
    if model.mover(True) or model.cycle or study.moves:
        found = np.zeros((len(study), 3))
        for rows in together(model, study, sets):
            found[rows] = list(_own(model, on, part, study, at, patch, rows, sets))
        return Misfit(*found.T)
    places = slice(0, mesh.count(at)) if patch is None else mesh.patches.faces_of(patch)
    there = Evaluator(model, sites_on(mesh, at, patch), 2, "nan", at)
    if not there.valid.all():
        raise _outside(there, at)
    weights, basis = part.weights(part.inputs(sets)), there.basis(part)
    volumes = volume_weights(mesh, at) if part.volume_weighted else np.ones(places.stop)
    errors, norms, largest = np.zeros((3, len(study)))
    for block in blocks_of(study, part.source, places):
        truth = read_block(study, part.source, part.magnitude, block, at)
        own = basis[:, block.start - places.start : block.stop - places.start]
        error = keep_within(np.tensordot(weights, own, 1), part.limits) - truth
        squares = np.einsum("mnc,mnc->mn", error, error)
        errors, largest = errors + squares @ volumes[block], np.maximum(largest, squares.max(1))
        norms += np.einsum("mnc,mnc->mn", truth, truth) @ volumes[block]
    stored = part.expansions.get(at, part.expansions[VERTICES])
    relative = np.sqrt(errors) / denominators(np.sqrt(norms), stored.typical_norm)
    return Misfit(relative, np.sqrt(errors / (volumes[places].sum() or 1.0)), np.sqrt(largest))


def together(model: ModelContents, study: SnapshotSource, sets: ParameterSets) -> list[IntArray]:
    """The rows that one prediction serves: for a cycle those of a run, and else each alone."""
    if model.cycle is None:
        return list(np.arange(len(study))[:, None])
    runs = np.unique(np.column_stack([study.runs, sets.rows[:, :-1]]), axis=0, return_inverse=True)
    order = np.argsort(sets.rows[:, -1])
    return [order[runs[1].ravel()[order] == run] for run in range(len(runs[0]))]


def _own(
    model: ModelContents,
    on: Callable[..., Evaluator],
    part: FieldModel,
    study: SnapshotSource,
    at: str,
    patch: str | None,
    rows: IntArray,
    sets: ParameterSets,
) -> Iterator[tuple[float, float, float]]:
    """The `Misfit` of each of some snapshots, on their own mesh."""
    mesh, sets = study.own_mesh(rows[0]), ParameterSets(sets.rows[rows], True)
    places = slice(None) if patch is None else mesh.patches.faces_of(patch)
    there = on(sites_on(mesh, at, patch), outside="nearest", at=at)
    volumes = (volume_weights(mesh, at) if part.volume_weighted else np.ones(mesh.count(at)))[
        places
    ]
    typical = part.expansions.get(at, part.expansions[VERTICES]).typical_norm

    def truths() -> Iterator[FloatArray]:
        return (read_own(study, row, part.source, part.magnitude, at)[places] for row in rows)

    if cycle := model.cycle:
        match = Match(there.amplitudes(sets.each()[0], part), truths(), volumes)
        if match.start_up:
            warn(
                "A run is still starting up before time "
                f"{sets.rows[match.start_up, -1]:g}, and the model is of the cycle alone. Those "
                "steps count among the errors: to leave them out, read only later times."
            )
        sets.rows[:, -1] += match.delay(cycle, sets)
    for one, truth in zip(sets.each(), truths(), strict=True):
        squares = ((there.predict(one, part.name).reshape(truth.shape) - truth) ** 2).sum(axis=1)
        # A shape that is predicted badly adds to the error. One in another place is a mistake.
        if there.valid.mean() < (0.5 if model.shape else 1):
            raise _outside(there, at)
        norm, error = np.sqrt(volumes @ (truth**2).sum(axis=1)), np.sqrt(volumes @ squares)
        yield (
            error / denominators(norm, typical),
            error / volumes.sum() ** 0.5,
            squares.max() ** 0.5,
        )


def _outside(there: Evaluator, at: str) -> QuadROMError:
    return QuadROMError(
        f"{(~there.valid).sum()} of the study's {len(there.valid)} {at} lie outside the "
        "model's mesh. Score the model on runs of the same domain."
    )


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
