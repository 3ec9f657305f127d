"""For tests that need OpenGL."""

from quadrom_vtk import QuadROMError
from quadrom_vtk.views.opengl import check_drawing
from tests.support import require


def require_opengl():
    try:
        check_drawing(on_screen=False)
    except QuadROMError as error:
        require(False, str(error))
