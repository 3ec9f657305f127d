"""XDMF as legacy FEniCS, dolfinx and meshio write it."""

from quadrom_vtk.readers.xdmf.grids import records

__all__ = ["records"]
