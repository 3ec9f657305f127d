"""`plot`: a model in a window with sliders, in a picture, or in a GIF of a sweep."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from importlib.util import find_spec
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from PIL import Image

from quadrom_vtk.errors import QuadROMError, choices, warn
from quadrom_vtk.files import PathLike, check_output, replacing
from quadrom_vtk.filters.model_file import ModelFile
from quadrom_vtk.geometry.refine import refine as refined
from quadrom_vtk.rom.model import ReducedModel
from quadrom_vtk.rom.model_mesh import ModelMesh
from quadrom_vtk.views.accessor import completed
from quadrom_vtk.views.opengl import check_drawing
from quadrom_vtk.views.scene import Scene
from quadrom_vtk.views.window import Window

_PICTURES = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG"}
_FRAMES, _MOST_FRAMES = 30, 1000
_FRAME_MILLISECONDS = 100


def plot(
    model: ReducedModel | PathLike,
    mesh: Any = None,
    *,
    refine: int = 0,
    parameters: Any = None,
    field: str | None = None,
    correction: bool = False,
    screenshot: PathLike | None = None,
    gif: PathLike | None = None,
    sweep: str | None = None,
    frames: int | None = None,
    show: bool = True,
    window_size: tuple[int, int] | None = None,
    **style: Any,
) -> Any:
    """Show a field, with a slider for each parameter and a switch to its correction.

    With `screenshot` or `gif` no window opens. In Jupyter, sliders need the extra ``jupyter``.

    Args:
        model: a model or its file.
        mesh: any data set or multiblock; by default the training mesh, which moves with the
            sliders if the model's shape changes or its fronts are aligned.
        refine: how many times to halve the mesh's edges.
        parameters: the values to start at; by default the middle of each range.
        field: by default the model's first. A vector is shown by its length.
        correction: start with the correction, not the field.
        screenshot: a .png or .jpg file to write.
        gif: a .gif file to write, in which one parameter crosses its trained range, or a cycle's
            time one period.
        sweep: that parameter; by default time, or else the first.
        frames: of the GIF; by default 30.
        show: False returns the `pyvista.Plotter` with its sliders, to add to and then show.
        window_size: width and height in pixels.
        style: for `pyvista.Plotter.add_mesh`, such as `cmap`, `clim` or `show_edges`.

    Example:
        >>> qv.plot(model, parameters={"mu": 0.1}, screenshot="heat.png")
    """
    model = ModelFile().get(model)
    values = completed(model, parameters)
    _check_name(screenshot, *_PICTURES)
    _check_name(gif, ".gif")
    if gif is None and (sweep is not None or frames is not None):
        raise QuadROMError("sweep and frames describe a GIF. Name the GIF to write too.")
    sets = [] if gif is None else _sweep(model, values, sweep, frames)
    to_file = screenshot is not None or gif is not None
    if to_file and not show:
        raise QuadROMError("show=False returns a plotter and writes no file. Ask for one of them.")
    if mesh is None:
        mesh = ModelMesh(model, refine)
    elif refine:
        mesh = refined(mesh, refine)
    scene = Scene(model, mesh, field)
    if correction and not scene.has_correction:
        raise QuadROMError(f"{scene.field.name}: a POD model has no correction. Show the field.")
    with pyvista.vtk_verbosity("error"):  # it warns of a missing display even off screen
        plotter = pyvista.Plotter(off_screen=to_file or None, window_size=window_size)
    with contextlib.ExitStack() as cleanup:
        cleanup.callback(plotter.close)
        check_drawing(on_screen=show and not (plotter.off_screen or plotter.notebook))
        window = Window(plotter, scene, values, correction, **style)
        if screenshot is not None:
            with replacing(screenshot) as temporary:
                _picture(window).save(temporary, _PICTURES[Path(screenshot).suffix.lower()])
        if gif is not None:
            _write_gif(window, sets, gif)
        if to_file:
            return None
        options = _in_notebook() if show and plotter.notebook else {}
        if options.get("jupyter_backend", "server") == "server":
            window.add_controls()
        cleanup.pop_all()
    return plotter.show(title="QuadROM", **options) if show else plotter


def _in_notebook() -> dict[str, Any]:
    """How to show it there. The sliders live only in a picture that the kernel draws."""
    if chosen := pyvista.global_theme.jupyter_backend:
        return {"jupyter_backend": "server" if chosen == "trame" else chosen}
    if find_spec("trame_pyvista"):
        return {"jupyter_backend": "server"}
    warn("This is a still picture. For sliders, install the extra: pip install '.[jupyter]'.")
    return {"jupyter_backend": "static"}


def _check_name(path: PathLike | None, *suffixes: str) -> None:
    if path is not None and check_output(path).suffix.lower() not in suffixes:
        raise QuadROMError(f"{path}: has the wrong ending. Give {' or '.join(suffixes)}.")


def _sweep(
    model: ReducedModel, values: dict[str, float], name: str | None, frames: int | None
) -> list[dict[str, float]]:
    """The parameter values of each frame."""
    known = {parameter.name: parameter for parameter in model.parameters}
    if name is None:
        name = model.time_parameter if model.time_parameter in known else next(iter(known))
    if name not in known:
        raise QuadROMError(f"The model has no parameter {name!r} to sweep. {choices(name, known)}")
    frames = _FRAMES if frames is None else frames
    if not (isinstance(frames, Integral) and 2 <= frames <= _MOST_FRAMES):
        raise QuadROMError(f"frames is {frames!r}. Give a whole number from 2 to {_MOST_FRAMES}.")
    steps = known[name].unscaled(np.linspace(-0.5, 0.5, frames))
    if model.cycle and name == model.time_parameter:  # One period, so that the loop has no jump.
        steps = steps[0] + model.period(values) * np.arange(frames) / frames
    return [values | {name: float(step)} for step in steps]


def _picture(window: Window) -> Image.Image:
    window.plotter.render()
    return Image.fromarray(window.plotter.screenshot(transparent_background=False))


def _write_gif(window: Window, sets: list[dict[str, float]], path: PathLike) -> None:
    def pictures() -> Iterator[Image.Image]:
        for window.values in sets:
            window.update()
            yield _picture(window)

    window.hold_colours(sets)
    rest = pictures()
    with replacing(path) as temporary:
        next(rest).save(
            temporary,
            "GIF",
            save_all=True,
            append_images=rest,
            duration=_FRAME_MILLISECONDS,
            loop=0,
        )
