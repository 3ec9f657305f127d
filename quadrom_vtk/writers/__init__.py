"""Fields written for other programs: VTK files, series and OpenFOAM time folders."""
