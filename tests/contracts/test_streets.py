from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.roads.streets import simplified, streets
from tests.streets import roads_of

LINES = st.lists(
    st.builds(complex, st.integers(0, 50), st.integers(0, 50)), min_size=2, max_size=12
)


@given(st.lists(LINES, min_size=1, max_size=4), st.integers(1, 20))
def test_a_simplified_line_stays_within_the_tolerance(lines, tolerance_m):
    count = np.array([len(line) for line in lines])
    kept = np.split(simplified(np.concatenate(lines), count, tolerance_m), np.cumsum(count)[:-1])
    for line, own in zip(map(np.array, lines), kept, strict=True):
        assert own[0] and own[-1]
        drawn = np.linspace(line[own][:-1], line[own][1:], 200).ravel()
        assert abs(line[:, None] - drawn).min(axis=1).max() <= tolerance_m + 0.2


def test_ways_of_one_name_join_straight_on_and_the_least_are_left_out_first():
    points = [(0, 0), (0, 0.01), (0, 0.02), (0.01, 0.01), (0.01, 0.02)]
    roads = roads_of(points, [(way, 9, 9) for way in ([1, 0], [1, 3], [1, 2], [3, 4])])
    names = np.array(["Main", "Main", "Main", "Side"], object)
    roads = replace(roads, name=names, road_class=np.array([2, 2, 2, 6]))
    drawn = [(each.name, sorted(each.corners.tolist())) for each in streets(roads, 0, 1, 100)]
    assert drawn == [
        ("Main", [[0, 0], [0, 0.02]]),
        ("Main", [[0, 0.01], [0.01, 0.01]]),
        ("Side", [[0.01, 0.01], [0.01, 0.02]]),
    ]
    assert [each.name for each in streets(roads, 0, 1, 5)] == ["Main", "Main"]


def test_a_ring_is_drawn_whole_and_the_date_line_is_no_edge():
    points = [(0, 179.99), (0.01, -179.99), (-0.01, -179.99)]
    roads = roads_of(points, [([0, 1], 9, 9), ([1, 2], 9, 9), ([2, 0], 9, 9)])
    drawn = streets(replace(roads, name=np.full(3, "", object)), 179, 1, 100)
    assert round(sum(each.length_m for each in drawn), -2) == 7_200
    assert all((abs(each.corners[:, 1] - 180) < 0.02).all() for each in drawn)
