"""The fields that a training models, and the locations at which it keeps them."""

from __future__ import annotations

from dataclasses import dataclass, field

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.mesh import VERTICES
from quadrom_vtk.parallel import Workers
from quadrom_vtk.rom.accuracy.scoring import volume_weights
from quadrom_vtk.study.study import Study
from quadrom_vtk.training.pod.snapshots import Snapshots


@dataclass(frozen=True, eq=False)
class Chosen:
    """`magnitudes` says for each field, by name, whether to model its length."""

    magnitudes: dict[str, bool]
    cells: bool
    volume_weighted: bool
    workers: Workers | None
    _volumes: dict[str, FloatArray] = field(default_factory=dict)

    def located(self, study: Study) -> dict[str, list[Snapshots]]:
        """Each field's snapshots: at the vertices, and then at the other locations."""
        return {
            name: [
                Snapshots(study, name, magnitude, self._volumes_at(study, at), self.workers, at)
                for at in (study.locations(name) if self.cells else (VERTICES,))
            ]
            for name, magnitude in self.magnitudes.items()
        }

    def _volumes_at(self, study: Study, at: str) -> FloatArray | None:
        if self.volume_weighted and at not in self._volumes:
            self._volumes[at] = volume_weights(study.geometry, at)
        return self._volumes.get(at)
