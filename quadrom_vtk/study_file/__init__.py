"""The study file: HDF5 that streams, with checksums. docs/study-file.md gives the layout."""

from quadrom_vtk.study_file.describe import describe_study
from quadrom_vtk.study_file.hdf5 import is_study_file
from quadrom_vtk.study_file.read import open_study
from quadrom_vtk.study_file.write import check_study_name, save_study

__all__ = ["check_study_name", "describe_study", "is_study_file", "open_study", "save_study"]
