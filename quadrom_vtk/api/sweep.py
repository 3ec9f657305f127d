"""`sweep`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.errors import QuadROMError
from quadrom_vtk.files import PathLike, check_plot
from quadrom_vtk.rom.quantities.curves import STEPS, curves
from quadrom_vtk.rom.quantities.quantity import Quantity


def sweep(
    quantities: Quantity | Sequence[Quantity],
    along: str,
    *,
    parameters: Mapping[str, float] | None = None,
    steps: int = STEPS,
    plot: PathLike | None = None,
) -> dict[str, FloatArray]:
    """A table of quantities against one parameter, over its trained range or a cycle's period.

    Args:
        quantities: one or several, from `Model.quantity`.
        along: that parameter's name.
        parameters: the values of the others; by default the middle of each range.
        steps: how many rows.
        plot: a .png file to draw the curves in, with their bands.

    Returns:
        The columns by name: the parameter, and each number with its "NAME bound".

    Example:
        >>> list(qv.sweep(model.quantity("heat"), "mu", plot="heat.png"))
        ['mu', 'heat', 'heat bound']
    """
    listed = [quantities] if isinstance(quantities, Quantity) else list(quantities)
    if not listed or not all(isinstance(one, Quantity) for one in listed):
        raise QuadROMError("Give one quantity or several. Make each with model.quantity.")
    check_plot(plot)
    found = curves(listed, along, parameters, steps)
    if plot is not None:
        from quadrom_vtk.views.charts import write_curves

        write_curves([found], Path(plot))
    table = {along: found[0].steps}
    for curve in found:
        table |= {curve.name: curve.values, f"{curve.name} bound": curve.bounds}
    return table
