"""The runs that the others predict far worse than they predict each other."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.errors import warn
from quadrom_vtk.rom.rbf import distances
from quadrom_vtk.training.pod_rbf import PodRbf

_FEWEST_RUNS, _MOST_SNAPSHOTS, _TRIED = 6, 1000, 4
# A suspect errs by at least the first, and by this many times what the rest do without it.
_LEAST, _FAR_WORSE = 1e-2, 10


def warn_of_suspects(base: PodRbf) -> None:
    """A bad run spoils its neighbours' errors too. They recover without it, and it does not."""
    groups, inputs, snapshots = base.groups, base.inputs, base.data.snapshots
    if len(np.unique(groups)) < _FEWEST_RUNS or len(groups) > _MOST_SNAPSHOTS:
        return
    rows = np.arange(len(groups))
    errors = _errors(base, rows)
    for _ in range(_TRIED):
        if errors.max() < _LEAST:
            return
        run = groups[errors.argmax()]
        own, others = groups == run, rows[groups[rows] != run]
        without = _errors(base, others)
        apart = distances(inputs[own], inputs[others]).min(axis=0)
        near = others[np.argsort(apart)[: 2 * inputs.shape[1] * own.sum()]]
        gaps = np.where(
            groups[near, None] == groups[others], np.inf, distances(inputs[near], inputs[others])
        ).min(axis=1)
        # A run that lies apart from the rest is harder to predict, and is none the worse for that.
        harder = np.maximum(apart.min() / (gaps + 1e-300), 1) ** 2
        usual = max((without[near] * harder).max(), np.median(without[others]))
        if (
            errors[own].max() > _FAR_WORSE * usual
            and len(np.unique(groups[others])) >= _FEWEST_RUNS - 1
        ):
            name = snapshots.study.names[base.rows[errors.argmax()]]
            warn(
                f"{name}: the other runs predict its {snapshots.name!r} with an error of "
                f"{errors.max():.1e}, where its neighbours suggest {usual:.1e} at most. "
                "Check that it converged, and that its parameters are listed right."
            )
            rows, errors = others, without * (errors > 0)
        errors[own] = 0


def _errors(base: PodRbf, rows: IntArray) -> FloatArray:
    """(M,) the mean error of each snapshot's run when left out of `rows`, and zero for the rest.

    All are relative to one norm, or else a run that is merely small would stand out.
    """
    truth, groups = base.pod.coefficients[rows], base.groups[rows]
    misses = np.linalg.norm(
        base.choice.rbf.left_out(base.inputs[rows], truth, groups) - truth, axis=1
    )
    misses = np.nan_to_num(misses / np.median(base.norms))
    errors = np.zeros(len(base.groups))
    errors[rows] = (np.bincount(groups, misses) / np.bincount(groups).clip(1))[groups]
    return errors
