"""Released property names stay, as scripts and state files use them. properties.json lists them."""

import json
from pathlib import Path

LISTED = Path(__file__).with_name("properties.json")


def test_the_properties_are_the_listed_ones(paraview):
    def steps(pv):
        found = {}
        for group in (pv.servermanager.sources, pv.servermanager.filters):
            for name in (name for name in dir(group) if name.startswith("QuadROM")):
                found[name] = sorted(getattr(group, name)(no_update=True).ListProperties())
        return found

    found = paraview(steps)
    assert found == json.loads(LISTED.read_text())
