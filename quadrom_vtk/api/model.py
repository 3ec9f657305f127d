"""`Model` and `load`."""

from __future__ import annotations

from typing import Any

from quadrom_vtk.files import PathLike
from quadrom_vtk.rom.file.archive import read_model, write_model
from quadrom_vtk.rom.model import ReducedModel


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
