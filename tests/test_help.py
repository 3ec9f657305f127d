"""Every public name has help that names its arguments, with an example that runs."""

import doctest
import inspect
import re

import numpy as np
import pytest
import pyvista as pv

import quadrom_vtk as qv
from quadrom_vtk.analysis.inference import Inference
from quadrom_vtk.analysis.optimum import Optimum
from quadrom_vtk.rom.evaluator import Evaluator
from quadrom_vtk.rom.parameters import Parameter
from quadrom_vtk.rom.quantities.quantity import Quantity
from quadrom_vtk.views.accessor import Accessor
from tests.test_public_interface import MEMBERS
from tests.views.drawing import require_opengl

KINDS = {"Study": qv.Study, "Model": qv.Model, "Parameter": Parameter, "Evaluator": Evaluator}
KINDS |= {"Quantity": Quantity, "Optimum": Optimum, "Inference": Inference}
NAMES = {name: getattr(qv, name) for name in qv.__all__} | {"accessor": Accessor.predict}
for kind, members in MEMBERS.items():
    for member in members.split():
        found = inspect.getattr_static(KINDS[kind], member, None)
        described = isinstance(found, property | classmethod) or inspect.isroutine(found)
        # A plain attribute is described by its class.
        NAMES[f"{kind}.{member}"] = getattr(KINDS[kind], member) if described else KINDS[kind]


@pytest.fixture(scope="module")
def names(tmp_path_factory):
    """What the package's own help says that the examples start from, and their folder."""
    folder, mesh = tmp_path_factory.mktemp("help"), pv.Plane()
    mesh.clear_data()
    x, y, _ = mesh.points.T
    mu = np.linspace(-0.3, 0.3, 12)
    heat = 1 + np.exp(-8 * ((x - mu[:, None]) ** 2 + y**2))
    for row, values in enumerate(heat):
        run = mesh.cast_to_unstructured_grid()
        run["T"] = values
        run.save(folder / f"run_{row}.vtu")
    rows = "".join(f"run_{row}.vtu,{value}\n" for row, value in enumerate(mu))
    (folder / "runs.csv").write_text(f"case,mu\n{rows}")
    study = qv.Study.from_arrays(mesh, {"mu": mu}, {"T": heat}, results={"heat": 2 + mu})
    model = qv.train(study, method="quad-ls")
    speed, time = (a.ravel() for a in np.meshgrid(np.linspace(1, 2, 5), np.linspace(0, 3, 40)))
    wave = np.sin(2 * np.pi * (x - (speed * time)[:, None]))
    runs = qv.Study.from_arrays(mesh, {"speed": speed, "t": time}, {"p": wave}, time_parameter="t")
    wake = qv.train(runs, method="auto", periodic=True)
    return {"np": np, "qv": qv, "mesh": mesh, "study": study, "model": model, "wake": wake}, folder


@pytest.mark.parametrize("name", NAMES)
def test_the_example_runs(name, names, monkeypatch):
    if name.endswith("plot"):
        require_opengl()
        monkeypatch.setattr(pv, "OFF_SCREEN", True)
    monkeypatch.chdir(names[1])
    text = inspect.getdoc(NAMES[name])
    example = doctest.DocTestParser().get_doctest(text, dict(names[0]), name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


@pytest.mark.parametrize("name", NAMES)
def test_every_argument_is_described(name):
    thing = NAMES[name]
    wanted = set(inspect.signature(thing).parameters) if inspect.isroutine(thing) else set()
    if inspect.isclass(thing) and "." in name:
        wanted = {name.partition(".")[2]}
    prose = inspect.getdoc(thing).partition("Example:")[0]
    assert prose.strip() and wanted - {"self"} <= set(re.findall(r"\w+", prose))
