"""With many parameters, QuadNet-mu must not learn the runs by heart."""

import pytest

import quadrom_vtk as qv
from tests.blocks import blocks


@pytest.mark.parametrize(("runs", "signed", "most"), [(100, True, 1.01), (250, False, 0.95)])
def test_it_does_not_lose_to_pod_with_twelve_parameters(runs, signed, most):
    study = blocks(runs + 150, signed=signed, points=13)
    pod, network = (
        qv.train(study[:runs], validate=False, **settings).errors(study[runs:]).mean()
        for settings in ({"method": "pod"}, {"steps": 60})
    )
    assert network <= most * pod
