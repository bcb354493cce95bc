from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.trace import Trace
from moveup_offline.estimate import reestimate
from moveup_offline.estimate.demand import shrunk
from moveup_offline.estimate.h3_zones import fitting_resolution, zones_around
from moveup_offline.estimate.timeline import Timeline
from moveup_replay.generated_region import generated_region
from tests.offline.estimate.made_up import START_S

PERIODS = [{"name": "day", "start": "06:00"}, {"name": "night", "start": "18:00"}]


@given(
    st.lists(st.tuples(st.integers(0, 10_000), st.integers(0, 9)), min_size=1).filter(
        lambda rows: rows[0][0]
    )
)
def test_smoothing_keeps_the_total_and_leaves_no_zone_empty(rows):
    counts, expected = np.array(rows).T
    demand = shrunk(counts, expected)
    assert demand.sum() == pytest.approx(counts.sum())
    assert demand.min() > 0


def test_smoothed_counts_are_nearer_the_truth_than_raw_ones():
    rng = np.random.default_rng(0)
    expected = rng.lognormal(0, 1, 500)
    truth = expected * rng.gamma(4, 1 / 4, 500)
    counts = rng.poisson(truth)
    assert ((shrunk(counts, expected) - truth) ** 2).sum() < 0.8 * ((counts - truth) ** 2).sum()


def test_a_larger_region_gets_larger_zones():
    spread = np.random.default_rng(0).uniform(-1, 1, (2, 5_000))
    town, county = ((52 + size * spread[0], 5 + size * spread[1]) for size in (0.02, 0.5))
    assert fitting_resolution(*town) > fitting_resolution(*county)
    for lat, lon in (town, county):
        assert 50 < len(zones_around(lat, lon, fitting_resolution(lat, lon))) <= 600


def test_a_missing_month_does_not_count_as_a_quiet_one():
    week_s = np.arange(7 * 24 + 1) * 3_600.0
    assert Timeline.of(np.append(week_s, week_s + 40 * 86_400)).hours == pytest.approx(2 * 7 * 24)


def test_new_calls_move_the_demand_rate_and_busy_fractions():
    region = generated_region(zones=20, sites=4, units=10, settings={"periods": PERIODS})
    time_s = START_S + np.arange(0, 28 * 86_400, 600.0)
    by_day = region.calendar.values(time_s) == 0
    keep = by_day | (np.arange(len(time_s)) % 3 == 0)
    updated = reestimate(region, Trace.of(time_s[keep], zone=np.where(by_day, 3, 7)[keep]))
    day, night = updated.periods
    assert updated.settings.calls.per_hour == pytest.approx((6 + 2) / 2, rel=0.01)
    assert day.call_share == pytest.approx(0.75, abs=0.01)
    assert min(day.demand[3], night.demand[7]) > 0.99
    assert min(day.demand.min(), night.demand.min()) > 0
    assert day.busy_fraction > 2 * night.busy_fraction
    assert updated.zones.ids == region.zones.ids


def test_a_few_calls_change_little():
    region = generated_region(zones=20, sites=4, units=10)
    updated = reestimate(region, Trace.of(START_S + np.arange(3.0), zone=np.array([1, 5, -1])))
    assert updated.settings == region.settings
    assert abs(updated.periods[0].demand - region.periods[0].demand).sum() < 0.5


def test_new_calls_move_each_prioritys_share_and_demand():
    priorities = [{"name": "1", "share": 0.5}, {"name": "2", "share": 0.5}]
    region = generated_region(zones=20, sites=4, units=10, settings={"priorities": priorities})
    urgent = np.arange(4_000) % 4 == 0
    calls = Trace.of(START_S + 600.0 * np.arange(4_000), zone=np.where(urgent, 3, 7))
    named = replace(calls, priority=np.where(urgent, "1", "2").astype(object))
    first, second = reestimate(region, named).periods[0].priority_demand
    assert (first[3], second[7]) == pytest.approx((0.25, 0.75), abs=0.01)
    unnamed = reestimate(region, calls).periods[0].priority_demand
    assert unnamed.sum(axis=1) == pytest.approx([0.5, 0.5])
