"""Whether VTK can draw here. A child process finds out, since VTK crashes where it cannot."""

from __future__ import annotations

import functools
import subprocess
import sys

from quadrom_vtk.errors import QuadROMError

_TRIAL = """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.Render()
print(window.GetClassName() if window.SupportsOpenGL() else "")
"""
_WITHOUT_SCREEN = ("vtkOSOpenGLRenderWindow", "vtkEGLRenderWindow")


def check_drawing(on_screen: bool) -> None:
    """Refuse if there is no OpenGL, or no display for a window."""
    window = _window_class()
    if not window:
        raise QuadROMError(
            "VTK cannot draw here: it found neither a display with OpenGL nor a software renderer. "
            "Install OSMesa (libosmesa6 on Debian and Ubuntu), or run under xvfb-run."
        )
    if on_screen and window in _WITHOUT_SCREEN:
        raise QuadROMError(
            "There is no display to open a window on. Ask for a screenshot or a GIF instead."
        )


@functools.cache
def _window_class() -> str:
    trial = subprocess.run([sys.executable, "-c", _TRIAL], capture_output=True, text=True)
    return "" if trial.returncode else trial.stdout.rstrip("\n").rpartition("\n")[2]
