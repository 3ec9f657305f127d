"""Gradient recovery: gradients at the vertices, from the values around each."""
