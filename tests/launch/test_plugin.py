"""``quadrom paraview --export``."""

import subprocess
import sys

import pytest

from tests.filters import models


def test_the_copy_evaluates_its_model_with_numpy_and_vtk_alone(quadrom, tmp_path):
    model = models.flow_model("quad-ls")
    model.save(tmp_path / "m.qrom")
    done = quadrom("paraview", tmp_path / "m.qrom", "--export", tmp_path / "new" / "plugin")
    assert done.code == 0
    assert str(tmp_path / "new" / "plugin" / "QuadROM.py") in done.out
    script = """
import sys
sys.modules.update(dict.fromkeys(["torch", "scipy", "pyvista", "h5py"]))
import quadrom_vtk as qv
print(qv.__file__)
print(qv.load("models/m.qrom").on([[0.3, 0.4]]).predict(20)[0, 0])
"""
    words = [sys.executable, "-c", script]
    where, value = subprocess.check_output(words, cwd=tmp_path / "new/plugin", text=True).split()
    assert where.startswith(str(tmp_path))
    assert float(value) == pytest.approx(model.on([[0.3, 0.4]]).predict(20)[0, 0])


def test_exporting_again_keeps_earlier_models(quadrom, tmp_path):
    models.flow_model("quad-ls").save(tmp_path / "a.qrom")
    folder = tmp_path / "plugin"
    for model in ([tmp_path / "a.qrom"], [], [folder / "models" / "a.qrom"]):
        assert quadrom("paraview", *model, "--export", folder).code == 0
        assert (folder / "models" / "a.qrom").read_bytes() == (tmp_path / "a.qrom").read_bytes()


def test_a_bad_model_writes_nothing(quadrom, tmp_path):
    (tmp_path / "m.qrom").write_text("no model")
    done = quadrom("paraview", tmp_path / "m.qrom", "--export", tmp_path / "plugin")
    assert done.code == 1
    assert "m.qrom" in done.err
    assert not (tmp_path / "plugin").exists()


@pytest.mark.parametrize("name", ["README.txt", "QuadROM.py", "quadrom_vtk", "quadrom_panels"])
def test_somebodys_own_files_are_not_overwritten(quadrom, tmp_path, name):
    (tmp_path / name).write_text("mine")
    done = quadrom("paraview", "--export", tmp_path)
    assert done.code == 1
    assert f"has a {name}" in done.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_an_export_that_was_cut_short_can_be_repeated(quadrom, tmp_path):
    # A folder where a file belongs stops the writing midway, as a full disk would.
    obstacle = tmp_path / "debian12" / "sitecustomize.py"
    obstacle.mkdir(parents=True)
    assert quadrom("paraview", "--export", tmp_path).code == 1
    assert not (tmp_path / "QuadROM.py").exists()
    obstacle.rmdir()
    assert quadrom("paraview", "--export", tmp_path).code == 0
    assert (tmp_path / "QuadROM.py").is_file()
