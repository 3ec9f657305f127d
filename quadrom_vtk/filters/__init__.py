"""VTK algorithms that evaluate a model. Need only numpy and VTK."""
