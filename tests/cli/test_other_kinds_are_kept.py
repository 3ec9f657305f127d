"""No command replaces a file of another kind than it writes."""

import pytest

import quadrom_vtk as qv
from tests.studies import bumps
from tests.views.drawing import require_opengl

COMMANDS = {
    "n": "train s.h5 --field u --method pod -o",
    "n.h5": "convert s.h5 -o",
    "n.vtu": "predict m.qrom --set a=0.5 -o",
    "n.pvd": "export s.h5 -o",
    "n.html": "report m.qrom -o",
    "n.csv": "suggest m.qrom -o",
    "n.png": "view m.qrom --screenshot",
}


@pytest.mark.parametrize("name", COMMANDS)
def test_only_an_empty_file_or_its_own_kind_is_replaced(quadrom, tmp_path, monkeypatch, name):
    if name.endswith("png"):
        require_opengl()
    monkeypatch.chdir(tmp_path)
    bumps(5).save("s.h5")
    qv.train(bumps(5), "u", method="pod").save("m.qrom")
    words, notes = [*COMMANDS[name].split(), name], "my notes\nof a year\n"
    (tmp_path / name).write_text(notes)
    refused = quadrom(*words)
    assert refused.code and "so it is not replaced" in refused.err
    assert (tmp_path / name).read_text() == notes
    (tmp_path / name).write_text("")
    assert quadrom(*words).code == quadrom(*words).code == 0 < (tmp_path / name).stat().st_size
