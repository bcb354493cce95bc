import re
from dataclasses import replace

import numpy as np

from moveup.reports.map_legends import by_chance
from moveup.reports.plots.zone_map import zone_map
from moveup_replay.generated_region import generated_region
from moveup_replay.generated_roads import with_generated_roads


def test_a_map_names_streets_as_text_and_gives_credit_and_stays_small():
    plain = generated_region()
    region = with_generated_roads(plain)
    roads = region.travel.roads
    roads = replace(roads, name="<b>" + roads.name, credit="© OpenStreetMap contributors")
    region = replace(region, travel=replace(region.travel, roads=roads))
    shading = by_chance(np.linspace(0, 1, len(region.zones)))
    without, drawn = zone_map(plain, shading), str(zone_map(region, shading))
    named = re.findall("&lt;b&gt;([^<]*)", drawn)
    assert len(named) == len(set(named)) >= 5
    assert "<b>" not in drawn
    assert roads.credit in drawn and roads.credit not in without
    assert len(drawn) - len(without) < 80_000
