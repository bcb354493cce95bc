import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from moveup_contracts.outlines import outlines

STEPS = st.integers(-5, 5) | st.integers(-300, 300)


@given(st.lists(st.tuples(STEPS, STEPS), min_size=1, max_size=30))
def test_each_outline_holds_its_own_zone_and_no_other(points):
    centres = (52, 5) + 0.01 * np.array(points)
    for own, outline in zip(centres, outlines(*centres.T), strict=True):
        inside = Path(outline).contains_points(centres)
        assert inside.tolist() == (centres == own).all(axis=1).tolist()
