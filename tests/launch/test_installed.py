"""``quadrom paraview`` from a wheel, outside the checkout."""

from tests.filters import models
from tests.paraview_plugin.session import program
from tests.test_packaging import installed, run  # noqa: F401

SCRIPT = """
import sys
from paraview.simple import *
print(sys.modules["quadrom_vtk"].__file__)
print(len(OpenDataFile("study.h5").TimestepValues))
"""


def test_paraview_gets_the_installed_plugin_and_command(installed, tmp_path):  # noqa: F811
    models.flow_study().save(tmp_path / "study.h5")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = installed / "quadrom", "paraview"
    out = run(*command, "script.py", "--paraview", program("pvpython"), cwd=tmp_path)
    home, steps = out.splitlines()
    assert home.startswith(str(installed.parent))
    assert steps == "21"
    run(*command, "--export", "plugin", cwd=tmp_path)
    assert (tmp_path / "plugin/quadrom_panels/proxies.py").is_file()
