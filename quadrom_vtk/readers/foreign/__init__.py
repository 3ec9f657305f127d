"""The formats that VTK and meshio read for us, in a child process that may safely fail."""

from quadrom_vtk.readers.foreign.catalogue import SUFFIX_GROUPS, records

__all__ = ["SUFFIX_GROUPS", "records"]
