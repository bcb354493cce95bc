from itertools import product

import numpy as np
import pytest

import moveup
from moveup_replay.calls import generated_calls
from moveup_replay.fit import downhill
from moveup_replay.generated_region import generated_region


def test_the_fit_follows_clear_slopes_and_not_noise():
    offsets = np.array(list(product((-1.0, 1), repeat=3)))
    unexplained = 0.1 * offsets.prod(axis=1)  # a standard error of 0.05 on each slope
    steps = downhill(offsets, offsets @ [1, -0.2, 0.015] + unexplained)
    assert steps == pytest.approx([-1, 1, -0.01])


def test_workers_change_no_fit():
    region = generated_region(zones=40, sites=6, units=5).changed({"policy.name": "lookahead"})
    calls = generated_calls(region, 300)
    alone, shared = (moveup.build(region, trace=calls, workers=n).lookahead for n in (1, 2))
    assert shared == alone
    assert alone.busy_scale != 0.5  # the trials had a say
