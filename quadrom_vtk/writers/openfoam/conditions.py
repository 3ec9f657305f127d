"""The patches whose `value` is the solver's result, and so takes the prediction."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from quadrom_vtk.arrays import FloatArray
from quadrom_vtk.geometry.patches import Patches
from quadrom_vtk.readers.openfoam.dictionary import Dictionary, Entry
from quadrom_vtk.readers.openfoam.ranks import Subdomain

# Elsewhere, as in fixedValue, the value may be the user's input, and is never touched.
_WORKED_OUT = re.compile(
    "calculated|.*WallFunction|inletOutlet|outletInlet|totalPressure|totalTemperature"
    "|prghTotalPressure|fixedFluxPressure|pressureInletOutletVelocity|pressureInletVelocity"
    "|turbulentIntensityKineticEnergyInlet|turbulentMixingLength.*Inlet"
)


class PatchValues:
    """Deals the values on all the `patches`' faces out to the ranks, which must come in turn."""

    def __init__(self, patches: Patches, values: Callable[[], FloatArray | None]) -> None:
        self._patches, self._values = patches, values
        self._dealt: Counter[str] = Counter()

    def of(self, entries: Dictionary, subdomain: Subdomain) -> dict[str, FloatArray]:
        """The next rank's values by patch, given its file's `entries`."""
        conditions, found = entries.get("boundaryField"), {}
        for patch in subdomain.patches:
            if patch.name not in self._patches.names or not isinstance(conditions, dict):
                continue
            start = self._patches.faces_of(patch.name).start + self._dealt[patch.name]
            self._dealt[patch.name] += patch.size
            if patch.size and _takes_a_result(conditions, patch.name):
                values = self._values()
                if (
                    values is not None
                    and np.isfinite(own := values[start : start + patch.size]).all()
                ):
                    found[patch.name] = own
        return found


def _takes_a_result(conditions: Dictionary, patch: str) -> bool:
    """Whether the patch has a value of its own, which nothing else copies, and works it out."""
    own = conditions.get(patch)
    kind, value = (own.get(key) if isinstance(own, dict) else None for key in ("type", "value"))
    if not (isinstance(kind, Entry) and isinstance(value, Entry)) or value.uses:
        return False
    users = sum(
        other.get("value") is value for other in conditions.values() if isinstance(other, dict)
    )
    return users == 1 and bool(_WORKED_OUT.fullmatch("".join(map(str, kind.tokens))))
