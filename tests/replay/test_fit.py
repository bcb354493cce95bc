from itertools import product

import numpy as np
import pytest

from moveup_replay.fit import downhill


def test_the_fit_follows_clear_slopes_and_not_noise():
    offsets = np.array(list(product((-1.0, 1), repeat=3)))
    unexplained = 0.1 * offsets.prod(axis=1)  # a standard error of 0.05 on each slope
    steps = downhill(offsets, offsets @ [1, -0.2, 0.015] + unexplained)
    assert steps == pytest.approx([-1, 1, -0.01])
