"""Meshes alone: cells, measures, refinement, and to and from VTK. Needs only numpy and VTK."""
