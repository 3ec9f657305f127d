"""The package as users install it: from a wheel or a git URL, outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
import pyvista as pv

import quadrom_vtk as qv
from tests.filters import models
from tests.paraview_plugin.session import program
from tests.support import ROOT, require


def run(*words, cwd, **variables):
    kept = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "DISPLAY")}
    done = subprocess.run(words, cwd=cwd, env=kept | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(source, folder):
    """The scripts of a new environment, which borrows only the dependencies from this one."""
    venv.create(folder)
    paths = sysconfig.get_paths(vars={"base": folder, "platbase": folder})
    scripts = Path(paths["scripts"])
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    flags = ("--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed")
    run(scripts / "python", "-m", "pip", "install", *flags, source, cwd=folder)
    home = run(scripts / "python", "-c", "import quadrom_vtk as q; print(q.__file__)", cwd=folder)
    assert home.startswith(str(folder))
    return scripts


def contents(scripts):
    [package] = scripts.parent.rglob("site-packages/quadrom_vtk")
    return {
        p.relative_to(package).as_posix()
        for p in package.rglob("*")
        if "__pycache__" not in p.parts
    }


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    [wheel] = folder.glob("*.whl")
    assert wheel.stat().st_size < 3.5e6  # The demo's two sweeps take 2.8 MB of it.
    return install(wheel, folder / "environment")


def test_the_version_is_stated_alike_everywhere(installed, tmp_path):
    assert run(installed / "quadrom", "--version", cwd=tmp_path) == f"quadrom {qv.__version__}\n"
    assert f"\nversion: {qv.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert "py.typed" in contents(installed)


def test_the_demo(installed, tmp_path):
    out = run(installed / "quadrom", "demo", cwd=tmp_path)
    means = {name: float(mean) for name, mean in re.findall(r"^  (\S.*?) +\d+  (\S+)", out, re.M)}
    assert means["POD-RBF at its best rank"] < means["QuadNet-mu"] < means["POD-RBF"] / 10
    assert max(means["QuadNet"], means["Quad-LS"]) < means["POD-RBF"]
    folder = tmp_path / "quadrom-demo"
    model, mesh = qv.load(folder / "step.qrom"), pv.read(folder / "step.vtu")
    assert mesh.n_cells == 16 * model.mesh.n_cells
    assert mesh["velocity_magnitude"].max() > 1
    assert (folder / "step.png").read_bytes().startswith(b"\x89PNG")
    wing = qv.load(folder / "wing.qrom")
    up, down = (wing.mesh_at({"angle": angle, "thickness": 0.2}) for angle in (20, -20))
    assert up["velocity"].shape[1] > 1 and abs(up.points - down.points).max() > 0.3
    assert float(re.search(r"test runs' meshes: (\S+)", out)[1]) < 0.03


SCRIPT = """
import sys
from paraview.simple import *
print(sys.modules["quadrom_vtk"].__file__)
print(len(OpenDataFile("study.h5").TimestepValues))
"""


def test_paraview_gets_the_installed_plugin_and_command(installed, tmp_path):
    models.flow_study().save(tmp_path / "study.h5")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = installed / "quadrom", "paraview"
    out = run(*command, "script.py", "--paraview", program("pvpython"), cwd=tmp_path)
    home, steps = out.splitlines()
    assert home.startswith(str(installed.parent))
    assert steps == "21"
    run(*command, "--export", "plugin", cwd=tmp_path)
    assert (tmp_path / "plugin/quadrom_panels/proxies.py").is_file()


def test_a_git_url_installs_the_same_files(installed, tmp_path):
    require(shutil.which("git"), "git is not installed")
    # A repository of the files as they are now, committed or not.
    git = ("git", f"--git-dir={tmp_path / 'project.git'}")
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run(*git, "init", "--bare", cwd=tmp_path)
    run(*git, f"--work-tree={ROOT}", "add", "--all", cwd=ROOT)
    run(*git, f"--work-tree={ROOT}", *identity, "commit", "--no-gpg-sign", "-m", "All", cwd=ROOT)
    scripts = install(f"git+{(tmp_path / 'project.git').as_uri()}", tmp_path / "environment")
    assert contents(scripts) == contents(installed)
