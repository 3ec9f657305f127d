"""A scene in a pyvista plotter, with its colour bar, sliders and switch."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import VTK_FONT_FILE

from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.views.scene import Scene

# VTK's own fonts have no Greek letters.
_FONT = str(Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf")
_SLIDERS_IN_A_ROW = 4
_ROW_HEIGHT = 0.09
_BAR_TOP = 0.15
_ARRAY = "shown"


class Window:
    """`style` goes to `Plotter.add_mesh`. Without its `clim`, the colours follow the values."""

    def __init__(
        self, plotter: Any, scene: Scene, values: dict[str, float], correction: bool, **style: Any
    ) -> None:
        self.plotter, self._scene = plotter, scene
        self.values, self._correction = dict(values), correction
        self._limits = style.get("clim")
        scene.surface.point_data[_ARRAY] = scene.values(values, correction)
        style = {"line_width": 1 if scene.surface.n_faces else 6, "lighting": False} | style
        self._actor = plotter.add_mesh(
            scene.surface, **style, scalars=_ARRAY, show_scalar_bar=False, name="field"
        )
        if scene.walls is not None:
            plotter.add_mesh(scene.walls, color="grey", opacity=0.1)
        self._bar = plotter.add_scalar_bar(
            mapper=self._actor.mapper, width=0.6, position_x=0.2, position_y=0.06, vertical=False
        )
        # The bar's own title would run into its numbers.
        self._title = plotter.add_text(
            "", position="lower_edge", font_size=9, font_file=_FONT, name="title"
        )
        self._caption = plotter.add_text("", position="upper_edge", font_size=10, font_file=_FONT)
        self.update()
        self._aim(1 - _ROW_HEIGHT)

    def update(self) -> None:
        """Show the present `values`."""
        shown = self._scene.values(self.values, self._correction)
        self._scene.surface.point_data[_ARRAY][:] = shown
        self._scene.move(self.values)
        limits = (np.nanmin(shown), np.nanmax(shown)) if self._limits is None else self._limits
        self._actor.mapper.scalar_range = limits
        self._bar.SetLabelFormat(f"%.{_digits(*limits)}g")
        self._title.set_text("lower_edge", _literal(self._scene.title(self._correction)))
        caption = ", ".join(map(self._equation, self._scene.parameters))
        self._caption.set_text("upper_edge", caption)

    def hold_colours(self, sets: Iterable[dict[str, float]]) -> None:
        """Fix one colour scale that spans all these parameter values, unless one is given."""
        if self._limits is None:
            fields = (self._scene.values(values, self._correction) for values in sets)
            ends = [(np.nanmin(field), np.nanmax(field)) for field in fields]
            self._limits = np.min(ends), np.max(ends)

    def add_controls(self) -> None:
        """A slider for each parameter along the top, and the switch in the lower left corner."""
        self._caption.SetVisibility(False)
        parameters = self._scene.parameters
        columns = min(len(parameters), _SLIDERS_IN_A_ROW)
        top = 0.87 if self.plotter.notebook else 0.965  # below the notebook's toolbar
        for number, parameter in enumerate(parameters):
            row, column = divmod(number, columns)
            height = top - row * _ROW_HEIGHT
            left, right = ((column + end) / columns for end in (0.1, 0.9))
            self._add_slider(parameter, (left, height), (right, height))
        self._aim(top - (row + 1) * _ROW_HEIGHT)
        if self._scene.has_correction:
            self.plotter.add_checkbox_button_widget(self._switch, value=self._correction, size=28)
            self.plotter.add_text("correction", position=(46, 12), font_size=9, font_file=_FONT)

    def _add_slider(self, parameter: Parameter, left: Any, right: Any) -> None:
        # The slider runs on the parameter's own scale, which may be logarithmic.
        start = float(parameter.scaled(np.asarray(self.values[parameter.name])))
        slider = self.plotter.add_slider_widget(
            functools.partial(self._slide, parameter),
            (min(start, -0.5), max(start, 0.5)),
            value=start,
            pointa=left,
            pointb=right,
            pass_widget=True,
            interaction_event="always",
            title_height=0.025,
            slider_width=0.025,
            tube_width=0.005,
        ).GetRepresentation()
        slider.ShowSliderLabelOff()
        slider.SetSliderLength(0.015)
        slider.SetEndCapLength(0)
        slider.GetTitleProperty().ShadowOff()
        slider.GetTitleProperty().SetFontFamily(VTK_FONT_FILE)
        slider.GetTitleProperty().SetFontFile(_FONT)

    def _slide(self, parameter: Parameter, position: float, widget: Any) -> None:
        self.values[parameter.name] = float(parameter.unscaled(np.asarray(position)))
        widget.GetRepresentation().SetTitleText(self._equation(parameter))
        self.update()

    def _equation(self, parameter: Parameter) -> str:
        digits = _digits(parameter.low, parameter.high)
        return f"{_literal(parameter.name)} = {self.values[parameter.name]:.{digits}g}"

    def _switch(self, correction: bool) -> None:
        self._correction = correction
        self.update()

    def _aim(self, top: float) -> None:
        """Face a flat scene, and fit it between the colour bar and `top`, a share of the height."""
        plotter, plane = self.plotter, self._scene.plane
        if plane is None:
            plotter.view_vector((1, 0.6, 0.5), (0, 0, 1), render=False)
        else:
            up = plane[1] if len(plane) == 2 else np.linalg.svd(plane)[2][1]
            plotter.view_vector(np.cross(plane[0], up), up, render=False)
        plotter.enable_parallel_projection()
        camera = plotter.camera
        seen = self._scene.extent() @ _screen_axes(camera).T
        width, height = plotter.window_size
        wide, high = np.ptp(seen, axis=0)
        room = max(top - _BAR_TOP, 0.2)
        camera.parallel_scale = 0.53 * max(high / room, wide * height / width) or 1.0
        centre = (seen.min(axis=0) + seen.max(axis=0)) / 2
        centre[1] -= camera.parallel_scale * (2 * _BAR_TOP + room - 1)
        shift = (centre - _screen_axes(camera) @ camera.focal_point) @ _screen_axes(camera)
        camera.position, camera.focal_point = camera.position + shift, camera.focal_point + shift


def _screen_axes(camera: Any) -> Any:
    """The directions (2, 3) to the right and up on the screen."""
    return pyvista.array_from_vtkmatrix(camera.GetViewTransformMatrix())[:2, :3]


def _digits(low: float, high: float) -> int:
    """Enough to tell values in a range apart, even a narrow one such as 101325 ± 0.1."""
    return 4 + (int(np.log10(1 + abs(low) / (high - low))) if high > low else 0)


def _literal(text: str) -> str:
    """VTK would set what is between dollars as a formula, and start a column at a bar."""
    return text.replace("$", r"\$").replace("|", "\N{DIVIDES}")
