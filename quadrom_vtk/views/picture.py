"""Fields drawn on their mesh with matplotlib, so that no display or OpenGL is needed."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.axes import spanning_axes
from quadrom_vtk.geometry.mesh import VERTICES, Mesh
from quadrom_vtk.rom.accuracy.phase import Match
from quadrom_vtk.rom.accuracy.scoring import own_parameters, read_own
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.study.study import Study
from quadrom_vtk.transfer.carry import Transfer

_PIXELS = 640
# A plane that meets the mesh in less than this share of its pixels shows nothing of a surface.
_LEAST_COVER = 0.02


def comparison(model: ReducedModel, run: Study, field: str | None = None) -> Figure:
    """The truth, the prediction and the error of a study of one snapshot."""
    part = model.field(field)
    values = {name: float(column[0]) for name, column in own_parameters(model, run).items()}
    truth, mesh = read_own(run, 0, part.source, part.magnitude, VERTICES), run.own_mesh(0)
    there, shifted = model.on(mesh.points, outside="nearest"), model.space.parse(values)
    if cycle := model.cycle:
        match = Match(there.amplitudes(shifted, part), [truth], np.ones(len(truth)))
        shifted.rows[:, -1] += match.delay(cycle, shifted)
    prediction = there.predict(shifted, field).reshape(truth.shape)
    shown = [_scalar(truth), _scalar(prediction), np.linalg.norm(prediction - truth, axis=1)]
    canvas = Canvas(mesh, int(shown[2].argmax()))
    figure, panels = canvas.panels(3)
    limits = (min(shown[0].min(), shown[1].min()), max(shown[0].max(), shown[1].max()))
    canvas.draw(panels[0], shown[0], "truth", limits)
    canvas.draw(panels[1], shown[1], "prediction", limits)
    canvas.draw(panels[2], shown[2], "size of the error", colours="magma")
    at = ", ".join(f"{name} = {value:g}" for name, value in values.items())
    at += ", after a shift of phase" * bool(cycle)
    figure.suptitle(f"{part.name} at {at}", parse_math=False)
    return figure


class Canvas:
    """A mesh seen along its shortest side. A solid is cut through the vertex `focus`."""

    def __init__(self, mesh: Mesh, focus: int = 0) -> None:
        axes = spanning_axes(mesh)
        axes = axes if len(axes) else np.eye(3)
        widest = np.argsort(-np.ptp(mesh.points @ axes.T, axis=0), kind="stable")[:2]
        axes = axes[np.sort(widest)]
        self._places = mesh.points @ axes.T
        self._cut: Transfer | None = None
        self._shape = (1, 2)
        if len(axes) == 1:
            return
        low, extent = self._places.min(axis=0), np.ptp(self._places, axis=0)
        counts = np.maximum(_PIXELS * extent / (extent.max() or 1.0), 8).astype(int)
        self._shape, self._box = tuple(counts[::-1]), np.column_stack([low, low + extent]).ravel()
        centres = np.meshgrid(*((np.arange(count) + 0.5) / count for count in counts))
        pixels = low + np.stack(centres, axis=-1).reshape(-1, 2) * extent
        cut = Transfer(mesh, mesh.points[focus] + (pixels - self._places[focus]) @ axes)
        self._cut = cut if cut.valid.mean() > _LEAST_COVER else None

    def panels(self, count: int) -> tuple[Figure, list[Any]]:
        """A figure with that many panels: one above another for a long mesh, else in a row."""
        aspect = self._shape[0] / self._shape[1]
        if aspect < 0.55:
            figure = Figure((8, count * (6.3 * aspect + 0.6) + 0.4), layout="constrained")
            return figure, list(figure.subplots(count, 1, squeeze=False).ravel())
        figure = Figure((3.7 * count, 2.7 * min(aspect, 2) + 0.9), layout="constrained")
        return figure, list(figure.subplots(1, count, squeeze=False).ravel())

    def draw(
        self,
        panel: Any,
        values: FloatArray,
        title: str,
        limits: tuple[float | None, float | None] = (None, None),
        colours: str = "viridis",
    ) -> None:
        """Show values (N,) at the vertices."""
        panel.set_title(title, fontsize="medium")
        if self._places.shape[1] == 1:
            order = np.argsort(self._places[:, 0])
            panel.plot(self._places[order, 0], values[order])
            return
        style = {"cmap": colours, "vmin": limits[0], "vmax": limits[1]}
        if self._cut is None:
            drawn = panel.scatter(*self._places.T, c=values, s=6, **style)
        else:
            image = self._cut.carry(values[:, None], order=1).reshape(self._shape)
            drawn = panel.imshow(image, origin="lower", extent=self._box, **style)
        panel.figure.colorbar(drawn, ax=panel, shrink=0.85, aspect=12, pad=0.02)

    def mark(self, panel: Any, vertices: Any) -> None:
        """Put a dot on some vertices of a plane mesh."""
        panel.plot(*self._places[vertices].T, "w.", ms=2.5)


def _scalar(values: FloatArray) -> FloatArray:
    return values[:, 0] if values.shape[1] == 1 else np.linalg.norm(values, axis=1)
