"""What a trained model is made of."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.geometry.mesh import LOCATIONS, Mesh
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import Parameter, ParameterSets, ParameterSpace
from quadrom_vtk.rom.shape import Shape, combination
from quadrom_vtk.schema import expect

if TYPE_CHECKING:
    from quadrom_vtk.geometry.watch import Watch


@dataclass(frozen=True, eq=False, repr=False)
class ModelContents:
    """The training mesh, the parameters, a part for each field, and the `shape` if it changes."""

    geometry: Mesh
    space: ParameterSpace
    time_parameter: str | None
    parts: tuple[FieldModel, ...]
    shape: Shape | None = None

    def __post_init__(self) -> None:
        expect(self.parts, "it has no field")
        ranges = [(p.name, p.low, p.high) for p in self.parameters]
        for part in self.parts:
            own = [(p.name, p.low, p.high) for p in part.parameters]
            expect(own == ranges, "the parameters misfit")
            for at, expansion in part.expansions.items():
                fits = at in LOCATIONS and expansion.values.shape[1] == self.geometry.count(at)
                expect(fits, "the modes misfit the mesh")
        if shape := self.shape:
            own = [(p.name, p.low, p.high) for p in shape.parameters]
            fits = own == ranges and shape.values.shape[1] == len(self.geometry.points)
            expect(fits, "the shape misfits the mesh or the parameters")

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Each parameter's `name`, trained range from `low` to `high`, and `log` scale.

        Example:
            >>> model.parameters
            (Parameter(name='mu', low=-0.3, high=0.3, log=False),)
        """
        return self.space.varying

    @property
    def field_names(self) -> tuple[str, ...]:
        """The fields that the model predicts.

        Example:
            >>> model.field_names
            ('T',)
        """
        return tuple(part.name for part in self.parts)

    def field(self, name: str | None = None) -> FieldModel:
        """The part of that name, or the only one."""
        if name is None and len(self.parts) > 1:
            raise QuadROMError(
                f"The model has several fields: {', '.join(self.field_names)}. Say which."
            )
        for part in self.parts:
            if name in (None, part.name):
                return part
        raise QuadROMError(
            f"The model has no field {name!r}. {choices(str(name), self.field_names)}"
        )

    def moved_mesh(self, sets: ParameterSets) -> Mesh:
        """The training mesh in the shape that it has at one set of parameters."""
        if self.shape is None:
            return self.geometry
        [weights] = self.shape.weights_at(sets)
        points = self.mended(weights)
        if points is None:
            points = combination(weights, self.shape.values)
        return replace(self.geometry, points=points)

    def mended(self, weights: FloatArray) -> FloatArray | None:
        """The vertices for these weights of the shape, if they must differ from the plain sum."""
        if self.shape is None or not len(self.shape.watched) or not self._watch.alarmed(weights):
            return None
        points = self._watch.corners.mended(combination(weights, self.shape.values))
        if points is None:
            warn("Some cells are inside out at these parameters. Stay nearer to the runs.")
        return points

    @cached_property
    def _watch(self) -> Watch:
        from quadrom_vtk.geometry.watch import Watch

        assert self.shape is not None
        return Watch(self.geometry, self.shape.values, self.shape.watched)
