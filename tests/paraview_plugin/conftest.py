from types import SimpleNamespace

import pytest

import quadrom_vtk as qv
from tests.filters import models
from tests.paraview_plugin.session import session


@pytest.fixture(scope="session")
def paraview():
    with session() as running:
        yield running


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    """The test models, the flow study and a refined mesh, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("a b") / "données"
    folder.mkdir()
    saved = {
        "flow.qrom": models.flow_model(),
        "speed.qrom": models.flow_model("quad-ls", magnitude=True),
        "transient.qrom": models.transient_model(),
        "wide.qrom": models.wide_model(),
        "study.h5": models.flow_study(),
        "fine.vtu": qv.refine(models.plate(), 1),
    }
    for name, thing in saved.items():
        thing.save(folder / name)
    paths = {name.split(".")[0]: str(folder / name) for name in saved}
    return SimpleNamespace(**paths, runs=str(models.write_runs(folder)))
