"""One field of a study, at one location, visited a block at a time, here or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.accuracy.scoring import blocks_of, read_block
from quadrom_vtk.study.study import Study
from quadrom_vtk.threads import threaded

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Snapshots:
    """`volumes` (n,), of mean one, weight the places in every norm; None weights them alike."""

    study: Study
    name: str
    magnitude: bool
    volumes: FloatArray | None = None
    workers: Workers | None = field(default=None, repr=False)
    at: str = VERTICES

    @property
    def components(self) -> int:
        return 1 if self.magnitude else self.study.components(self.name)

    @property
    def count(self) -> int:
        """The number of vertices, cells or faces."""
        return self.study.geometry.count(self.at)

    @property
    def points(self) -> FloatArray:
        """The vertices."""
        return self.study.geometry.points

    def local(self) -> Snapshots:
        """A copy that can be sent to a worker, and does its own reading there."""
        return replace(self, workers=None)

    def map(
        self,
        function: Callable[..., Result],
        extras: Callable[[slice], tuple[Any, ...]],
    ) -> Iterator[tuple[slice, Result]]:
        """Each block of places, with ``function(values (M, n, C), *extras(block))``."""
        blocks = list(blocks_of(self.study, self.name, slice(0, self.count)))
        task = partial(_on_block, self.study, self.name, self.magnitude, self.at, function)
        run: Callable[..., Any] = map if self.study.path or len(blocks) < 4 else _side_by_side
        run = self.workers.map if self.workers and self.study.path else run
        return zip(blocks, run(task, ((block, extras(block)) for block in blocks)), strict=True)

    def scale(self, block: slice) -> FloatArray | None:
        """What turns the block's weighted norm into a plain one: (n, 1)."""
        return None if self.volumes is None else np.sqrt(self.volumes[block, None])

    def combine(self, recipes: FloatArray, vertices: IntArray | None = None) -> FloatArray:
        """Combinations (K, M) of the snapshots at sorted `vertices`, or at all: (K, n, C)."""
        count = self.count if vertices is None else len(vertices)
        fields = np.empty((len(recipes), count, self.components))

        def within(block: slice) -> slice:
            if vertices is None:
                return block
            return slice(*np.searchsorted(vertices, [block.start, block.stop]))

        def extras(block: slice) -> tuple[Any, ...]:
            chosen = slice(None) if vertices is None else vertices[within(block)] - block.start
            return recipes, chosen

        for block, values in self.map(combined, extras):
            fields[:, within(block)] = values
        return fields


def chosen_fields(
    study: Study, field: str | Sequence[str] | None, magnitude: bool
) -> dict[str, bool]:
    """Each field to model, and whether as a magnitude."""
    if not isinstance(study, Study):
        raise QuadROMError(f"A Study is needed, not {type(study).__name__}. Use read_study.")
    names = study.field_names if field is None else names_of(field)
    if not names or (field is None and len(names) > 1):
        raise QuadROMError(
            f"Name the field to model. The study has: {', '.join(study.field_names)}."
        )
    vectors = {name: study.components(name) > 1 for name in names}
    if magnitude and not any(vectors.values()):
        raise QuadROMError(f"{names[0]!r} is a scalar and has no magnitude. Leave that option out.")
    for name in names:
        if magnitude and vectors[name] and f"{name}_magnitude" in names:
            raise QuadROMError(f"Two fields would be named '{name}_magnitude'. Model one of them.")
    return {name: bool(magnitude) and vectors[name] for name in names}


def names_of(given: str | Sequence[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(dict.fromkeys(given))


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def _side_by_side(task: Callable[[Any], Result], items: Iterable[Any]) -> list[Result]:
    """A core for each block does better than BLAS does with all of them on one."""
    with _blas().limit(limits=1):
        return threaded(task, items, alone=0)


def _on_block(
    study: Study,
    name: str,
    magnitude: bool,
    at: str,
    function: Callable[..., Result],
    item: tuple[slice, tuple[Any, ...]],
) -> Result:
    block, extras = item
    return function(read_block(study, name, magnitude, block, at), *extras)


def combined(
    values: FloatArray, recipes: FloatArray, chosen: slice | IntArray = slice(None)
) -> FloatArray:
    """Combinations (K, M) of fields (M, n, C), at the `chosen` vertices."""
    values = values[:, chosen]
    count, points, components = values.shape
    flat = recipes @ values.reshape(count, points * components)
    return flat.reshape(len(recipes), points, components)
