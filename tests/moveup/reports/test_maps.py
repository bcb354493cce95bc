from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup.reports.map_legends import by_calls_saved, by_chance, by_change, by_response
from moveup.reports.plots.zone_map import flat_km
from tests.service.engine.towns import road


def words(shading):
    return [shading.classes[index][0].replace("\xa0", " ") for index in shading.of_zone]


def test_a_region_across_the_date_line_is_drawn_in_one_piece():
    region = road(2)
    region = replace(
        region, zones=replace(region.zones, lat=np.zeros(2), lon=np.array([179.5, -179.5]))
    )
    assert flat_km(region, region.zones.lat, region.zones.lon)[1] == pytest.approx(
        [111.2, 0], abs=0.1
    )


@given(st.lists(st.integers(-50, 50), min_size=1, max_size=40))
def test_the_legend_of_calls_saved_tells_the_truth(saved):
    for amount, said in zip(saved, words(by_calls_saved(np.array(saved), True)), strict=True):
        if not amount:
            assert said == "No change"
            continue
        numbers = [int(word) for word in said.split() if word.isdigit()]
        assert said.endswith("saved" if amount > 0 else "added")
        assert numbers[0] <= abs(amount) <= (np.inf if "or more" in said else numbers[-1])


def test_values_on_the_edge_of_a_class_fall_where_its_words_say():
    assert words(by_chance(np.array([1, 0.95, 0.5, 0.01, 0, np.nan]))) == [
        *("95% or more", "95% or more", "50 to 70%"),
        *("Under 50%", "None", "No calls"),
    ]
    assert words(by_change(np.array([0.2, 0, -0.02]), "")) == [
        *("Up over 15 points", "Within 1 point", "Down 1 to 5")
    ]
    assert words(by_response([720, 721, 5_000], 720)) == [
        *("Up to 12 min", "Up to 15 min", "Over 18 min")
    ]
