"""What a trained model is made of."""

from __future__ import annotations

from dataclasses import dataclass

from quadrom_vtk.errors import QuadROMError, choices
from quadrom_vtk.geometry.mesh import LOCATIONS, Mesh
from quadrom_vtk.rom.field import FieldModel
from quadrom_vtk.rom.parameters import Parameter, ParameterSpace
from quadrom_vtk.schema import expect


@dataclass(frozen=True, eq=False, repr=False)
class ModelContents:
    """The training mesh, the parameters, and a part for each field."""

    geometry: Mesh
    space: ParameterSpace
    time_parameter: str | None
    parts: tuple[FieldModel, ...]

    def __post_init__(self) -> None:
        expect(self.parts, "it has no field")
        ranges = [(p.name, p.low, p.high) for p in self.parameters]
        for part in self.parts:
            own = [(p.name, p.low, p.high) for p in part.parameters]
            expect(own == ranges, "the parameters misfit")
            for at, expansion in part.expansions.items():
                fits = at in LOCATIONS and expansion.values.shape[1] == self.geometry.count(at)
                expect(fits, "the modes misfit the mesh")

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
