"""The viewer, really drawn, and driven by mouse events."""

import runpy

import matplotlib
import numpy as np
import pytest
import pyvista as pv
from PIL import Image, ImageSequence

from quadrom_vtk import QuadROMError, QuadROMWarning
from tests.geometry import meshes
from tests.manual import run_page
from tests.support import ROOT
from tests.transfer.models import square_model, step_model, transient_model, wave_model
from tests.views.drawing import require_opengl

SMALL = {"window_size": (400, 300)}


@pytest.fixture(autouse=True)
def _off_screen(monkeypatch):
    require_opengl()
    monkeypatch.setattr(pv, "OFF_SCREEN", True)
    yield
    pv.close_all()


def shown(plotter):
    """The surface that is drawn, and its values."""
    surface = plotter.actors["field"].mapper.dataset
    return surface, surface.active_scalars


def sliders(plotter):
    return [w.GetRepresentation() for w in getattr(plotter, "widgets", plotter).slider_widgets]


def drag(plotter, start, end):
    plotter.render()
    events = plotter.iren.interactor
    for at, event in [
        (start, "MouseMove"),
        (start, "LeftButtonPress"),
        (end, "MouseMove"),
        (end, "LeftButtonRelease"),
    ]:
        events.SetEventPosition(*map(int, at))
        events.InvokeEvent(f"{event}Event")


def pixels(image):
    return np.asarray(image.convert("RGB"), int)


def centre_value(image, low, high):
    """The value that the colour at the middle of the field stands for."""
    colour = pixels(image)[round(image.height * 0.47), image.width // 2]
    scale = matplotlib.colormaps["viridis"](np.arange(256), bytes=True)[:, :3]
    return low + (high - low) * np.abs(scale - colour).sum(axis=1).argmin() / 255


def test_dragging_a_slider_and_pressing_the_switch():
    model = square_model()
    plotter = model.plot(show=False, window_size=(800, 600))
    assert [slider.GetTitleText() for slider in sliders(plotter)] == ["a = 2", "b = 10"]
    before = plotter.screenshot()
    drag(plotter, (600, 0.965 * 600), (799, 0.965 * 600))
    assert [slider.GetTitleText() for slider in sliders(plotter)] == ["a = 2", "b = 100"]
    surface, values = shown(plotter)
    np.testing.assert_allclose(values, model.on(surface).predict([2, 100], "u"))
    assert (plotter.screenshot()[200:400] != before[200:400]).any(axis=2).mean() > 0.3
    for expected in (model.on(surface).correction, model.on(surface).predict):
        drag(plotter, (24, 24), (24, 24))
        values = expected([2, 100], "u")
        np.testing.assert_allclose(shown(plotter)[1], values)
        assert plotter.actors["field"].mapper.scalar_range == (values.min(), values.max())


def test_a_vector_on_a_multiblock_that_leaves_the_domain():
    model = square_model()
    blocks = pv.MultiBlock([meshes.quads(4).translate([0.5, 0, 0]), None, pv.Line(), pv.PolyData()])
    with pytest.warns(QuadROMWarning, match="a = 4 is outside"):
        plotter = model.plot(blocks, field="V", parameters={"a": 4}, show=False, **SMALL)
        surface, values = shown(plotter)
        expected = np.linalg.norm(model.on(surface).predict([4, 10], "V"), axis=1)
    np.testing.assert_allclose(values, expected)
    assert np.isnan(values).any() and surface.n_points == 27
    title = plotter.actors["title"]
    assert title.GetText(title.LowerEdge) == "V (magnitude)"


@pytest.mark.parametrize("kind", ["lines", "triangles", "quadratic_triangle", "layer", "polyhedra"])
def test_any_mesh_in_any_place_fills_the_picture(kind, tmp_path):
    unit = meshes.extruded(meshes.quads(3), [0, 0.1]) if kind == "layer" else meshes.KINDS[kind](3)
    mesh = meshes.moved(unit, lambda x: 1e-3 * (x @ meshes.rotation(3) + 1e4))
    wave_model(mesh, "pod", unit.points).plot(screenshot=tmp_path / "a.png", **SMALL)
    picture = pixels(Image.open(tmp_path / "a.png"))[:250]
    coloured = np.ptp(picture, axis=2) > 40
    assert coloured.any(axis=0).mean() > 0.35 and len(np.unique(picture[coloured], axis=0)) > 50
    assert not coloured[:, [0, -1]].any() and not coloured[0].any()


def test_a_solid_is_cut_open_and_points_are_drawn():
    model = wave_model(meshes.tetrahedra(3), "pod")
    surface, _ = shown(model.plot(show=False, **SMALL))
    assert np.isclose(surface.points, 0.5).any(axis=1).all()
    cloud = pv.PointSet(meshes.inside(meshes.tetrahedra(1), 20))
    assert shown(model.plot(cloud, show=False, **SMALL))[0].n_verts == 20


def test_a_picture_has_the_colours_of_the_values(tmp_path):
    model, at = square_model(), {"a": 3, "b": 2}
    model.plot(parameters=at, screenshot=tmp_path / "a.png", clim=(1, 5), **SMALL)
    expected = model.on([[0.5, 0.5]]).predict(at, "u")[0]
    assert centre_value(Image.open(tmp_path / "a.png"), 1, 5) == pytest.approx(expected, abs=0.04)


def test_a_gif_crosses_the_range_on_one_colour_scale(tmp_path):
    model, sets = square_model(), {"a": 2, "b": [1, 10, 100]}
    model.plot(gif=tmp_path / "b.gif", sweep="b", frames=3, **SMALL)
    fields = model.predict(sets, "u")
    frames = ImageSequence.Iterator(Image.open(tmp_path / "b.gif"))
    seen = [centre_value(frame, fields.min(), fields.max()) for frame in frames]
    np.testing.assert_allclose(seen, model.on([[0.5, 0.5]]).predict(sets, "u")[:, 0], atol=0.06)


def test_a_gif_sweeps_time_unless_told(tmp_path):
    for name in (None, "t", "a"):
        transient_model().plot(gif=tmp_path / f"{name}.gif", sweep=name, frames=2, **SMALL)
    default, time, other = ((tmp_path / f"{n}.gif").read_bytes() for n in (None, "t", "a"))
    assert default == time != other


def test_names_are_drawn_as_text(capfd):
    plotter = square_model((r"$\nosuch{$ | κ", "100%s")).plot(show=False, **SMALL)
    plotter.screenshot()
    assert [slider.GetTitleText()[-4:] for slider in sliders(plotter)] == [" = 2", "= 10"]
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"screenshot": "a.tif"}, r"Give \.png"),
        ({"screenshot": "nowhere/a.png"}, "does not exist"),
        ({"screenshot": "a.png", "show": False}, "one of them"),
        ({"screenshot": "a.png", "sweep": "a"}, "Name the GIF"),
        ({"gif": "a.gif", "sweep": "B"}, "Did you mean 'b'"),
        ({"gif": "a.gif", "frames": 1}, "from 2"),
        ({"gif": "a.gif", "correction": True}, "no correction"),
        ({"gif": "a.gif", "field": "p"}, "no field 'p'"),
        ({"gif": "a.gif", "parameters": {"a": [1, 2]}}, "one set"),
        ({"gif": "a.gif", "mesh": pv.Plane(center=(9, 9, 0))}, "units and origin"),
        ({"gif": "a.gif", "mesh": pv.PolyData()}, "no points"),
        ({"gif": "a.gif", "mesh": "mesh.vtu"}, "not str"),
        ({"gif": "a.gif", "mesh": pv.Plane().points}, "not pyvista_ndarray"),
    ],
)
def test_bad_arguments_write_nothing(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(QuadROMError, match=message):
        square_model(method="pod").plot(**options)
    assert not list(tmp_path.iterdir())


def test_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = runpy.run_path(str(ROOT / "examples" / "pyvista_session.py"))
    assert session["error"] < 0.02
    assert Image.open("sweep.gif").n_frames == 10 and Image.open("plume.png").width == 640


def test_the_manual(tmp_path):
    model = step_model()
    model.save(tmp_path / "model.qrom")
    model.mesh.save(tmp_path / "fine.vtu")
    variables = run_page("docs/pyvista.md", tmp_path)
    assert np.isfinite(variables["profile"]["U"]).all()
    assert Image.open(tmp_path / "sweep.gif").n_frames > 1
