"""Solver output and run tables, read into meshes and studies."""
