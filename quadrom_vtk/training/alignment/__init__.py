"""Fronts that move: the displacement that carries them onto each other, and models in its frame."""
