"""OpenFOAM cases, read with no OpenFOAM installed.

VTK's reader makes the cells (`cells`). Each module that does a part of that reader's work
starts with what it gets wrong there.
"""

from quadrom_vtk.readers.openfoam.case import FoamCase
from quadrom_vtk.readers.openfoam.entry import read_entry
from quadrom_vtk.readers.openfoam.survey import is_case, is_time_folder, regions

__all__ = ["FoamCase", "is_case", "is_time_folder", "read_entry", "regions"]
