"""The kinds of file that libraries read for us, by suffix."""

from __future__ import annotations

from pathlib import Path

VTK_XML = (".vtu", ".vtp", ".vts", ".vtr", ".vti")
VTK_DATA = (*VTK_XML, ".vtk")
ADIOS, VTK_HDF, ENSIGHT, CGNS = (".bp",), (".vtkhdf", ".hdf"), (".case", ".encas"), (".cgns",)
TECPLOT, GMSH = (".dat", ".tec"), (".msh",)
#: Only their library can say which times they hold.
TIMED = (*ADIOS, *VTK_HDF, *ENSIGHT, *CGNS, *TECPLOT, *GMSH)


def library_of(path: Path) -> str:
    """The name of the module that reads it, without "with_"."""
    kinds = {
        "vtk": VTK_DATA + VTK_HDF + ENSIGHT + CGNS,
        "adios": ADIOS,
        "tecplot": TECPLOT,
        "gmsh": GMSH,
    }
    return next((name for name, own in kinds.items() if path.suffix.lower() in own), "meshio")
