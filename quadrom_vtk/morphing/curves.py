"""One curve laid on another: corner on corner, and by arc length between."""

from __future__ import annotations

import numpy as np

from quadrom_vtk.arrays import FloatArray, IntArray
from quadrom_vtk.morphing.chains import Chain, signed_area
from quadrom_vtk.morphing.mismatch import Mismatch, normalised

_NEVER = 1e6
_SAMPLES = 512


def laid(ours: Chain, theirs: Chain) -> tuple[FloatArray, FloatArray]:
    """Where our vertices go: on their smooth curve, and on their edges.

    Open chains must run the same way.
    """
    if ours.closed and signed_area(_plane(ours, ours)) * signed_area(_plane(theirs, ours)) < 0:
        theirs = theirs.reversed()
    pairs = _corner_pairs(ours, theirs)
    here, there = ours.arcs[pairs[:, 0]], theirs.arcs[pairs[:, 1]]
    length, their_length = ours.arcs[-1], theirs.arcs[-1]
    if not ours.closed:
        return theirs.at(np.interp(ours.arcs, [0, *here, length], [0, *there, their_length]))
    if not len(pairs):
        here, there = np.zeros(1), np.array([_start(ours, theirs) * their_length])
    here, there = here[0] + (here - here[0]) % length, there[0] + (there - there[0]) % their_length
    arcs = here[0] + (ours.arcs - here[0]) % length
    return theirs.at(np.interp(arcs, [*here, here[0] + length], [*there, there[0] + their_length]))


def _plane(chain: Chain, like: Chain) -> FloatArray:
    """The points in the plane that best fits `like`."""
    axes = np.linalg.svd(like.points - like.centre, full_matrices=False)[2][:2]
    return (chain.points - chain.centre) @ axes.T


def _start(ours: Chain, theirs: Chain) -> float:
    """On loops without corners: the share of their length at which our first vertex goes.

    It makes the two most nearly similar figures, so that an ellipse turns with its axes. The turn
    fades out towards a right angle and for a circle, so that it never jumps between runs.
    """
    steps = np.arange(_SAMPLES) / _SAMPLES
    first, second = (
        np.interp(steps * chain.arcs[-1], chain.arcs, _plane(chain, ours) @ [1, 1j])
        for chain in (ours, theirs)
    )
    spectrum = np.fft.fft(second) * np.fft.fft(first).conj()
    fine = np.insert(spectrum, _SAMPLES // 2, np.zeros(63 * _SAMPLES))
    overlap = np.fft.ifft(fine) * 64 / (np.linalg.norm(first) * np.linalg.norm(second))
    likeness, turns = np.abs(overlap), np.angle(overlap)
    near = np.flatnonzero(np.abs(turns) <= np.pi / 2)
    if not len(near):
        return float(likeness.argmax() / len(fine))
    best = turns[near[likeness[near].argmax()]]
    contrast = np.ptp(likeness[near])
    turn = best * min(2 - 4 * abs(best) / np.pi, 1) * contrast / (contrast + 1e-4)
    return float(near[np.abs(turns[near] - turn).argmin()] / len(fine))


def _corner_pairs(ours: Chain, theirs: Chain) -> IntArray:
    """(pairs, 2) vertices in order along both. A corner that has no like may be left out."""
    mine, others = ours.corners, theirs.corners
    costs, (skips, their_skips) = _costs(ours, theirs), map(_skipping, (ours, theirs))
    least, best = skips.sum() + their_skips.sum(), np.zeros((0, 2), np.int64)
    turns = [(0, 0)]
    if ours.closed:
        # Some pair opens the loops: one of our plainest corners, and one of the likest of theirs.
        turns = [(a, b) for a in np.argsort(-skips)[:2] for b in np.argsort(costs[a])[:8]]
    for a, b in turns:
        rows, columns = np.roll(np.arange(len(mine)), -a), np.roll(np.arange(len(others)), -b)
        cost, pairs = _aligned(costs[np.ix_(rows, columns)], skips[rows], their_skips[columns])
        if cost < least:
            least = cost
            best = np.column_stack([mine[rows[pairs[:, 0]]], others[columns[pairs[:, 1]]]])
    if least >= _NEVER:
        raise Mismatch("has its patches in another order along the boundary than {reference}")
    return best


def _strengths(chain: Chain) -> FloatArray:
    return np.abs(chain.turns[chain.corners]) / (np.pi / 2) + 0.02


def _sides(chain: Chain) -> IntArray:
    return np.column_stack([chain.labels[chain.corners - 1], chain.labels[chain.corners]])


def _skipping(chain: Chain) -> FloatArray:
    return np.where(np.ptp(_sides(chain), axis=1) > 0, _NEVER, _strengths(chain))


def _costs(ours: Chain, theirs: Chain) -> FloatArray:
    """How unlike each of our corners is to each of theirs, in direction and in place."""

    def traits(chain: Chain) -> FloatArray:
        rows = chain.corners
        places = normalised(chain.points[rows], chain.points)
        return np.hstack([chain.tangents[rows - 1] / 2, chain.tangents[rows] / 2, places])

    apart = ((traits(ours)[:, None] - traits(theirs)) ** 2).sum(axis=2)
    turns = ours.turns[ours.corners, None] - theirs.turns[theirs.corners]
    costs = (_strengths(ours)[:, None] + _strengths(theirs)) / 2 * apart + np.abs(turns) / np.pi
    return costs + _NEVER * (_sides(ours)[:, None] != _sides(theirs)).any(axis=2)


def _aligned(costs: FloatArray, skips: FloatArray, others: FloatArray) -> tuple[float, IntArray]:
    """The cheapest pairs that keep the order, as in an edit distance."""
    passed = np.append(0, np.cumsum(others))
    table = [passed]
    for row, skip in zip(costs, skips, strict=True):
        reached = table[-1] + skip
        reached[1:] = np.minimum(reached[1:], table[-1][:-1] + row)
        table.append(np.minimum.accumulate(reached - passed) + passed)
    i, j, pairs = len(skips), len(others), []
    while i and j:
        before = (table[i - 1][j - 1], table[i - 1][j], table[i][j - 1])
        move = int(np.add(before, (costs[i - 1, j - 1], skips[i - 1], others[j - 1])).argmin())
        pairs += [(i - 1, j - 1)] * (move == 0)
        i, j = i - (move != 2), j - (move != 1)
    return float(table[-1][-1]), np.array(pairs[::-1], np.int64).reshape(-1, 2)
