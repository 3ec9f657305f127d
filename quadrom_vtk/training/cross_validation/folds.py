"""Which runs are held out of training together."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import IntArray
from quadrom_vtk.training.design import Design
from quadrom_vtk.training.pod.compression import Compressed
from quadrom_vtk.training.pod.decomposition import decompose
from quadrom_vtk.training.regression.selection import candidates
from quadrom_vtk.training.settings import Search

_FOLDS = 10
# (runs to hold out, most folds): training again is cheap without a network, and dear with one.
_CHEAP, _DEAR = (100, _FOLDS), (10, 3)
_MANY_SNAPSHOTS = 1500
# Holding out a line doubles a grid's spacing, which alone explains an error this much larger.
_TOO_EASY = 4


def all_folds(data: Compressed, design: Design) -> list[IntArray]:
    """The rows of each fold that leaves enough to train on. No setting changes them."""
    return [
        rows
        for rows in _lines(data, design) or design.folds(_FOLDS)
        if np.delete(data.coordinates, rows, 0).any() and len(design) - len(rows) > 1
    ]


def affordable(folds: list[IntArray], design: Design, dear: bool) -> int:
    """How many of the folds to use, unless the user says."""
    wanted, most = _DEAR if dear or len(design) > _MANY_SNAPSHOTS else _CHEAP
    held = np.cumsum([design[rows].count for rows in folds])
    return min(int(np.searchsorted(held, wanted)) + 1, most, len(folds))


def _lines(data: Compressed, design: Design) -> list[IntArray]:
    """A grid's inner lines, where a run alone is far easier than its line."""
    if not design.grid_lines():
        return []
    pod = decompose(data.coordinates)
    choice = min(candidates(design, pod, Search()), key=lambda c: c.interpolation_error(None))
    lines, truth = design.grid_lines()[choice.axis or ""], pod.coefficients
    inputs = design.inputs(design.space())
    alone, in_line = (
        np.median(np.linalg.norm(choice.rbf.left_out(inputs, truth, groups) - truth, axis=1))
        for groups in (design.units, lines)
    )
    inner = np.random.default_rng(0).permutation(np.arange(1, lines.max()))
    return [np.flatnonzero(lines == line) for line in inner if in_line > _TOO_EASY * alone]
