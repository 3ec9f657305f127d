"""An older model file brought up to date as plain data, by one step for each version."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


def _from_1(model: dict[str, Any], added: Arrays) -> None:
    """Version 1 has a basis at the vertices alone, one set of scales, and nothing that moves."""
    patches: dict[str, Any] = {"names": []}
    for name, size in (("starts", 1), ("connectivity", 0), ("offsets", 1), ("cells", 0)):
        patches[name] = f"patch {name}"
        added[patches[name]] = np.zeros(size, np.int64)
    model["geometry"]["patches"] = patches
    model.update(shape=None, alignment=None, cycle=None)
    model["space"]["endless"] = None
    for part in model["parts"]:
        vertices = {name: part.pop(name) for name in ("typical_norm", "estimate", "validation")}
        vertices.update(gram=None, variation=None)
        vertices["estimate"].update(peak=None, lattice=None)
        if vertices["validation"] is not None:
            vertices["validation"].update(absolute=None, held_out=None)
            for score in vertices["validation"]["scores"]:
                score["options"] = []
        part["expansions"] = {"vertices": {"values": part.pop("vertex_values"), **vertices}}
        part["weights"] = {**part.pop("dynamics"), "centred": False}
        part.update(solved_at=None, limits=[None, None], harmonics=0)
        part["parameters"] = [p for p in model["space"]["parameters"] if p["low"] < p["high"]]


def _from_2(model: dict[str, Any], added: Arrays) -> None:
    """Version 2 has no results."""
    model["results"] = []


STEPS = {1: _from_1, 2: _from_2}


def upgrade(version: int, model: dict[str, Any]) -> Arrays:
    """Change that version's model.json in place, and return the arrays that it newly names."""
    added: Arrays = {}
    while version in STEPS:
        STEPS[version](model, added)
        version += 1
    return added
