"""Point location: which element of a mesh holds each point, or is nearest to it."""
