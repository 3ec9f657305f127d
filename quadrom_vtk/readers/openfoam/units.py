"""Units and named dimensions in square brackets, as OpenFOAM Foundation 12 and later take them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from quadrom_vtk.errors import QuadROMError

_STANDARD = """kg m s K kmol A cd Cd N Pa J W Hz rad mass length time temperature moles current
luminousIntensity area volume rate velocity momentum acceleration density force energy power
pressure kinematicPressure compressibility gasConstant specificHeatCapacity kinematicViscosity
dynamicViscosity thermalConductivity volumetricFlux massFlux"""
_FACTORS = dict.fromkeys(_STANDARD.split(), 1.0) | {
    "g": 1e-3, "um": 1e-6, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "l": 1e-3, "ml": 1e-6, "us": 1e-6,
    "ms": 1e-3, "min": 60, "hr": 3600, "day": 86400, "mol": 1e-3, "cSt": 1e-6, "cP": 1e-3,
    "bar": 1e5, "atm": 101325, "kPa": 1e3, "MPa": 1e6, "kJ": 1e3, "%": 0.01, "deg": math.pi / 180,
    "rot": 2 * math.pi, "rpm": math.pi / 30,
}  # fmt: skip
_PART = re.compile(r"(/)?\s*\*?\s*([A-Za-z%]+|1)\s*(?:\^\s*(-?\d{1,2}(?:\.\d+)?))?\s*")


def without_units(words: Sequence[str], where: str) -> tuple[list[str], float]:
    """The words outside the square brackets, and what takes their numbers to SI units."""
    if "[" not in words or "]" not in words:
        return list(words), 1.0
    start, end = words.index("["), words.index("]")
    rest, text, factor = [*words[:start], *words[end + 1 :]], " ".join(words[start + 1 : end]), 1.0
    at = 0 if re.search("[A-Za-z%]", text) else len(text)
    while at < len(text):
        part = _PART.match(text, at)
        if not part or part[2] not in (*_FACTORS, "1"):
            raise QuadROMError(
                f"{where} is in {text[:40]}, which is not known. Write it in SI units."
            )
        factor *= _FACTORS.get(part[2], 1) ** (float(part[3] or 1) * (-1 if part[1] else 1))
        at = part.end()
    return rest, factor
