"""OpenFOAM cases, read with no OpenFOAM installed.

VTK's reader makes the cells (`cells`), and its rule gives the values at the vertices (`foam_mesh`).
Each module that does a part of that reader's work starts with what it gets wrong there.
"""

from quadrom_vtk.readers.openfoam.case import FoamCase
from quadrom_vtk.readers.openfoam.entry import read_entry
from quadrom_vtk.readers.openfoam.survey import is_case, regions

__all__ = ["FoamCase", "is_case", "read_entry", "regions"]
