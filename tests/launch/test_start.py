"""Finding and starting ParaView. The real window is in tests/paraview_plugin/test_window.py."""

import sys

import pytest

from quadrom_vtk.launch.start import find_paraview


def install(path, status=0):
    """A program that notes its arguments beside itself."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"#!{sys.executable}\nimport sys\n"
        f"open(sys.argv[0] + '.words', 'w').write('\\n'.join(sys.argv[1:]))\nsys.exit({status})\n"
    )
    path.chmod(0o755)
    return path


def test_the_newest_download_is_found(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    found = [install(tmp_path / f"ParaView-{v}-Linux/bin/paraview") for v in ("5.9.1", "5.13.2")]
    assert find_paraview() == found[1]
    assert find_paraview(str(tmp_path / "ParaView-5.9.1-Linux")) == found[0]
    on_path = install(tmp_path / "paraview")
    assert find_paraview() == on_path


def test_other_files_and_the_exit_status_are_passed_on(quadrom, tmp_path, monkeypatch):
    monkeypatch.setenv("DISPLAY", "unused")
    mesh, paraview = tmp_path / "a 'mesh'.vtu", install(tmp_path / "paraview", status=3)
    mesh.touch()
    assert quadrom("paraview", mesh, "--paraview", paraview).code == 3
    assert (tmp_path / "paraview.words").read_text() == str(mesh)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--paraview", "absent"], "absent: is not a program"),
        (["absent.qrom", "--paraview", "."], "absent.qrom: no such file"),
        (["bad.qrom", "--paraview", "."], "bad.qrom: "),
        (["--paraview", "."], "There is no display"),
    ],
)
def test_what_cannot_start_says_why(quadrom, tmp_path, monkeypatch, words, message):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    install(tmp_path / "paraview")
    (tmp_path / "bad.qrom").write_text("no model")
    done = quadrom("paraview", *words)
    assert (done.code, message in done.err) == (1, True), done.err
    assert not (tmp_path / "paraview.words").exists()
