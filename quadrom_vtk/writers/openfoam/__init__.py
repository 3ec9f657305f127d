"""Predicted fields, written into an OpenFOAM case for its solver to start from."""
