"""Runs that are limit cycles: their periods and harmonics, and the model of those."""
