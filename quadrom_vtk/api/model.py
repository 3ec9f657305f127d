"""`Model` and `load`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.files import PathLike
from quadrom_vtk.rom.file.archive import read_model, write_model
from quadrom_vtk.rom.model import ReducedModel

if TYPE_CHECKING:
    from quadrom_vtk.analysis.inference import Inference


class Model(ReducedModel):
    """A reduced-order model of one field or several. Made by `train` or `load`.

    Attributes:
        time_parameter: the name of the parameter that is time, or None.

    Example:
        >>> model
        <Model of T against mu>
        >>> model.time_parameter is None
        True
    """

    def save(self, path: PathLike) -> None:
        """Write a .qrom file to `path`. An earlier file stays whole until the new one is.

        Example:
            >>> model.save("heat.qrom")
        """
        write_model(self, path)

    def infer(
        self,
        field: str | None,
        points: Any,
        readings: Any,
        *,
        noise: Any,
        parameters: Mapping[str, float] | None = None,
    ) -> Inference:
        """The parameters behind some sensors' readings, with intervals, and the whole field.

        It warns if the readings leave parameters open, or fit no state of the model. For a cycle
        they are of one instant, and the time that is found is within the first period.

        Args:
            field: what the sensors measure.
            points: (n, 3) where they are.
            readings: (n,) or (n, C), with NaN for a component that is not measured.
            noise: their standard deviation in the field's units: one, or one for each.
            parameters: the values that are known, by name.

        Example:
            >>> points = model.place_sensors("T", 2)
            >>> found = model.infer("T", points, model.on(points).predict(0.12), noise=0.01)
            >>> low, high = found.intervals["mu"]
            >>> round(found.parameters["mu"], 2), low < 0.12 < high
            (0.12, True)
        """
        from quadrom_vtk.analysis.inference import infer

        return infer(self, field, points, readings, noise, parameters)

    def place_sensors(
        self,
        field: str | None,
        count: int,
        *,
        noise: float | None = None,
        among: Any = None,
        parameters: Mapping[str, float] | None = None,
    ) -> FloatArray:
        """Where sensors would tell `infer` the most: (count, 3), the most useful first.

        Args:
            field: what they measure.
            count: how many.
            noise: their standard deviation; by default 1 % of the field's largest value.
            among: a patch's name, a data set or (n, 3) points; by default the cells' centres.
            parameters: the values that will be known, by name.

        Example:
            >>> model.place_sensors("T", 3).shape
            (3, 3)
        """
        from quadrom_vtk.analysis.placing import place_sensors

        return place_sensors(self, field, count, noise, among, parameters)

    def plot(self, mesh: Any = None, **options: Any) -> Any:
        """Show a field on `mesh` with a slider for each parameter. `plot` has the `options`.

        Example:
            >>> plotter = model.plot(qv.refine(model.mesh), cmap="turbo", show=False)
            >>> plotter.close()
        """
        from quadrom_vtk.views.viewer import plot

        return plot(self, mesh, **options)


def load(path: PathLike) -> Model:
    """Read a model. Nothing in the file is run, and it is checked before it is used.

    Args:
        path: a .qrom file of this release or of any earlier one.

    Example:
        >>> model.save("heat.qrom")
        >>> qv.load("heat.qrom").predict({"mu": 0.1}).shape
        (121,)
    """
    return Model(**vars(read_model(path)))
