"""No command overwrites a file that it reads."""

import shlex

import pytest

import quadrom_vtk as qv
from tests.mishaps import contents
from tests.sweep import write_run, write_sweep

COMMANDS = """
convert runs.csv -o runs.csv
convert runs.csv -o run_2.h5
convert runs.csv -o run_2.xdmf
convert runs.csv -o alias.h5
convert runs.csv -o series/../run_2.h5
convert 'run_{mu}.xdmf' -o run_3.h5
convert runs.csv --resample mesh.xdmf -o mesh.h5
convert with_bad.csv --skip-bad -o bad.h5
convert study.h5 -o study.h5
convert run_1.xdmf --time all -o run_1.h5
export study.h5 -o study.h5
export runs.csv -o run_1.h5
export one.vtu -o one.vtu
export series/all.pvd -o series/all.pvd
export series -o series/all.pvd
export PIECE -o series/all.pvd
export series/all.pvd --time 0 -o PIECE
train study.h5 --field T --method pod -o study.h5
train runs.csv --field T --method pod -o run_3.h5
predict model.qrom --set mu=2 -o model.qrom
predict model.qrom --set mu=2 --mesh one.vtu -o one.vtu
predict model.qrom --table runs.csv --mesh series/all.pvd -o series/all.pvd
report model.qrom study.h5 -o study.h5
report model.qrom runs.csv -o run_1.xdmf
report model.qrom -o model.qrom
suggest model.qrom -o model.qrom
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    from quadrom_vtk.writers.vtk.export import export_study

    folder = tmp_path_factory.mktemp("inputs")
    study = qv.read_study(write_sweep(folder, 5), output=folder / "study.h5")
    qv.train(study, "T", method="pod", rank=2).save(folder / "model.qrom")
    write_run(folder / "mesh.xdmf", 0)
    write_run(folder / "bad.xdmf", 0).write_text("<Xdmf")
    (folder / "with_bad.csv").write_text("case,mu\nrun_1.xdmf,1\nbad.xdmf,2\n")
    (folder / "alias.h5").hardlink_to(folder / "run_1.h5")
    (folder / "series").mkdir()
    export_study(study, folder / "series/all.pvd", [])
    export_study(study[0], folder / "one.vtu", [])
    return folder


@pytest.mark.parametrize("command", COMMANDS.strip().splitlines())
def test_an_input_is_refused_as_the_output(folder, quadrom, monkeypatch, command):
    monkeypatch.chdir(folder)
    before, piece = contents(folder), min(folder.glob("series/*/*.vtu"))
    done = quadrom(*(piece if word == "PIECE" else word for word in shlex.split(command)))
    assert done.code == 1 and "is also an input" in done.err
    assert contents(folder) == before
