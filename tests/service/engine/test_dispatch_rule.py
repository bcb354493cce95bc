import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from moveup_service.engine import one_unit_sent, trip_s, unit_sent
from tests.service.engine.towns import road

REGION = road(
    settings={
        "response.chute_s": 60,
        "fleet.classes": {"ALS": 3, "BLS": 3},
        "priorities": [
            {"name": "1", "needs": ["ALS"]},
            {"name": "2"},
            {"name": "3", "prefers": ["BLS"], "sirens": False},
        ],
    }
)
UNITS = st.tuples(st.integers(0, 2), st.booleans(), st.sampled_from([0.0, 60.0, 100.0, 900.0]))


@given(st.sampled_from(REGION.priorities), st.lists(UNITS, min_size=1, max_size=6))
def test_lists_and_arrays_send_the_same_unit(priority, units):
    classes, parked, drives_s = map(list, zip(*units, strict=True))
    trips_s = trip_s(priority, np.array(parked), np.array(drives_s))
    sent = unit_sent(priority, np.array(classes), trips_s)
    assert one_unit_sent(priority, classes, parked, drives_s) == sent
