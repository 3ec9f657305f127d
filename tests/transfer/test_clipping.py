import numpy as np
import pytest

from quadrom_vtk.transfer.limits import keep_within


@pytest.mark.parametrize("limits", [(0.0, None), (0.0, 1.0), (None, None)])
@pytest.mark.parametrize("shape", [(7,), (3, 20_001), (16_384,)])
@pytest.mark.parametrize("order", ["C", "F"])
def test_clipping_is_in_place_and_keeps_nan_at_any_size(limits, shape, order):
    values = np.random.default_rng(0).uniform(-1, 2, shape).astype(np.float32, order=order)
    values[..., 3] = np.nan
    wanted = values.copy() if limits == (None, None) else np.clip(values, *limits)
    assert keep_within(values, limits) is values
    np.testing.assert_array_equal(values, wanted)
