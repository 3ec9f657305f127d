"""Ways to look at a model: pyvista, a slider viewer and a report."""
