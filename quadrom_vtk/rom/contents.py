"""What a trained model is made of."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.geometry.mesh import LOCATIONS, Mesh
from quadrom_vtk.rom.cycle import Cycle
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import Parameter, ParameterSets, ParameterSpace
from quadrom_vtk.rom.result import ResultModel
from quadrom_vtk.rom.shape import Shape, combination
from quadrom_vtk.schema import expect

if TYPE_CHECKING:
    from quadrom_vtk.geometry.watch import Watch


@dataclass(frozen=True, eq=False, repr=False)
class ModelContents:
    """The training mesh, the parameters, a part for each field, and the `shape` if it changes.

    With an `alignment`, the fields belong to vertices that move with the fronts, and with the shape
    too. With a `cycle`, time is the last parameter, and the other parts know nothing of it.
    """

    geometry: Mesh
    space: ParameterSpace
    time_parameter: str | None
    parts: tuple[FieldModel, ...]
    shape: Shape | None = None
    alignment: Shape | None = None
    cycle: Cycle | None = None
    results: tuple[ResultModel, ...] = ()

    def __post_init__(self) -> None:
        expect(self.parts, "it has no field")
        ranges = [(p.name, p.low, p.high) for p in self.parameters]
        if self.cycle:
            own = [(p.name, p.low, p.high) for p in self.cycle.parameters]
            timed = ranges.pop()[0] == self.time_parameter == self.space.endless
            expect(timed and own == ranges, "the cycle misfits the parameters")
        for part in self.parts:
            expect(bool(part.harmonics) == bool(self.cycle), "the harmonics misfit the cycle")
            own = [(p.name, p.low, p.high) for p in part.parameters]
            expect(own == ranges, "the parameters misfit")
            for at, expansion in part.expansions.items():
                fits = at in LOCATIONS and expansion.values.shape[1] == self.geometry.count(at)
                expect(fits, "the modes misfit the mesh")
        for result in self.results:
            own = [(p.name, p.low, p.high) for p in result.parameters]
            waves = result.functions[0].outputs == 1 + 2 * self.parts[0].harmonics
            expect(own == ranges and waves, "a result misfits the parameters")
        for shape in filter(None, (self.shape, self.alignment)):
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

    @property
    def result_names(self) -> tuple[str, ...]:
        """The solver's own results that the model predicts, for `quantity`.

        Example:
            >>> model.result_names
            ('heat',)
        """
        return tuple(result.name for result in self.results)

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

    def mover(self, aligned: bool) -> Shape | None:
        """What places the vertices: as the solver would, or `aligned`, where the values belong."""
        return (self.alignment if aligned else None) or self.shape

    def moved_mesh(self, sets: ParameterSets, aligned: bool = False) -> Mesh:
        """The training mesh as that `mover` has it at one set of parameters."""
        if (shape := self.mover(aligned)) is None:
            return self.geometry
        [weights] = shape.weights_at(sets)
        points = self.mended(shape, weights)
        if points is None:
            points = combination(weights, shape.values)
        return replace(self.geometry, points=points)

    def mended(self, shape: Shape, weights: FloatArray) -> FloatArray | None:
        """The vertices for these weights of the shape, if they must differ from the plain sum."""
        if not len(shape.watched):
            return None
        if shape not in self._watches:
            from quadrom_vtk.geometry.watch import Watch

            self._watches[shape] = Watch(self.geometry, shape.values, shape.watched)
        if not self._watches[shape].alarmed(weights):
            return None
        points = self._watches[shape].corners.mended(combination(weights, shape.values))
        if points is None:
            warn("Some cells are inside out at these parameters. Stay nearer to the runs.")
        return points

    @cached_property
    def _watches(self) -> dict[Shape, Watch]:
        return {}

    def periodic(self) -> Cycle:
        """The `cycle`, for what needs one."""
        if self.cycle is None:
            raise QuadROMError(
                "The model is not of a cycle. Train with --periodic (periodic=True)."
            )
        return self.cycle
