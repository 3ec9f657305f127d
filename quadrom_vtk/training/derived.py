"""A study that training makes from the user's, and that still knows what the solver wrote."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.geometry.mesh import Mesh
from quadrom_vtk.study.store import Key, MemoryStore
from quadrom_vtk.study.study import Study

_IN_MEMORY = 2**24  # values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DerivedStudy(Study):
    """Each snapshot has the own mesh of its row in `source`. `sampled` says that it is another."""

    source: Study
    source_rows: IntArray
    sampled: bool = False

    @classmethod
    def of(
        cls,
        source: Study,
        rows: IntArray,
        arrays: Mapping[Key, FloatArray],
        *,
        sampled: bool = False,
        without: str | None = None,
    ) -> DerivedStudy:
        """Other `arrays` for those rows, which lose the parameter `without`."""
        own = source[rows]
        parameters = {name: values for name, values in own.parameters.items() if name != without}
        return cls(
            own.geometry, parameters, own.names, own.runs, MemoryStore(arrays), np.arange(len(own)),
            None if without else own.time_parameter, solved_at=own.solved_at,
            reference=own.reference if own.remeshed and not sampled else None,
            source=source, source_rows=rows, sampled=sampled,
        )  # fmt: skip

    @property
    def remeshed(self) -> bool:
        return self.sampled or self.source.remeshed

    def own_mesh(self, row: int) -> Mesh:
        return self.source.own_mesh(self.source_rows[self._rows[row]])

    def own_values(self, row: int, field: str, at: str) -> FloatArray:
        return self.source.own_values(self.source_rows[self._rows[row]], field, at)


def room(*shape: int) -> FloatArray:
    """Zeros. A large array is in a file without a name, which goes when the array does."""
    if math.prod(shape) <= _IN_MEMORY:
        return np.zeros(shape)
    with tempfile.TemporaryFile() as file:
        return np.memmap(file, np.float64, "w+", shape=shape)
