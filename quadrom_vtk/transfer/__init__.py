"""Vertex values carried to any points. Needs only numpy and VTK."""
