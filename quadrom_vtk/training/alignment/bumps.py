"""The displacement's basis in space: Gaussians of three widths, the narrow ones at the fronts."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from quadrom_vtk.arrays import FloatArray

# How many there are of each width, in one, two and three dimensions.
_COUNTS = ((5, 14, 40), (12, 48, 160), (24, 80, 200))
_NARROWEST = 3  # nodes of the grid
_WIDTH = 2.2  # in gaps between the centres


class Bumps:
    """The wide ones cover `places` (n, space), and the others the `active` ones among them.

    There is that `share` of the usual number.
    """

    def __init__(
        self, places: FloatArray, active: FloatArray, dimension: int, share: float
    ) -> None:
        centres, widths = [], []
        for count, among in zip(_COUNTS[dimension - 1], (places, active, active), strict=True):
            own, gap = _farthest(among, share * count)
            centres.append(own)
            widths.append(np.full(len(own), _WIDTH * gap))
        self.centres, self.widths = np.vstack(centres), np.concatenate(widths)

    def __len__(self) -> int:
        return len(self.widths)

    def __call__(self, places: FloatArray) -> FloatArray:
        """(n, space) -> (G, n)."""
        squares = cdist(self.centres, places, "sqeuclidean") / self.widths[:, None] ** 2
        # Subnormal numbers would make every product many times slower.
        return np.where(squares < 20, np.exp(-np.minimum(squares, 20).astype(np.float32)), 0)


def _farthest(places: FloatArray, count: float) -> tuple[FloatArray, float]:
    """At most so many of the places, each the farthest from those before; and the last gap."""
    chosen = [int(np.linalg.norm(places - places.mean(axis=0), axis=1).argmin())]
    gaps = np.linalg.norm(places - places[chosen[0]], axis=1)
    while len(chosen) < count and gaps.max() > _NARROWEST:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, np.linalg.norm(places - places[chosen[-1]], axis=1))
    return places[chosen], max(float(gaps.max()), _NARROWEST)
