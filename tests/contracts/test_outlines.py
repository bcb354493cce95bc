import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.path import Path

from moveup_contracts.geo import Nearest
from moveup_contracts.outlines import outlines

STEPS = st.integers(-5, 5) | st.integers(-300, 300)


@given(st.lists(st.tuples(STEPS, STEPS), min_size=1, max_size=30))
def test_each_outline_holds_its_own_zone_and_no_other(points):
    centres = (52, 5) + 0.01 * np.array(points)
    for own, outline in zip(centres, outlines(*centres.T), strict=True):
        inside = Path(outline).contains_points(centres)
        assert inside.tolist() == (centres == own).all(axis=1).tolist()


@given(
    cells=st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=25),
    corner=st.sampled_from([(52.0, 5.0), (-17.0, 179.97)]),
)
def test_each_outline_holds_its_zone_and_only_ground_that_is_nearest_to_it(cells, corner):
    """A small grid brings zones that coincide or lie in one line. Fiji brings the date line."""
    lat, lon = (corner + 0.01 * np.array(cells)).T
    wrapped = (lon + 180) % 360 - 180
    nearest = Nearest(lat, lon)
    for zone, outline in enumerate(outlines(lat, wrapped)):
        corners = np.array(outline) + np.array([0, lon[0] - wrapped[0]])
        assert Path(corners).contains_point((lat[zone], lon[zone]))
        own_m = Nearest(lat[[zone]], lon[[zone]]).find(*corners.T)[1]
        assert own_m == pytest.approx(nearest.find(*corners.T)[1], rel=0.01, abs=5)
