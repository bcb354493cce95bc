import numpy as np
import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.trace import Trace
from moveup_replay.calls import calls_per_hour, completed, generated_calls
from tests.service.engine.towns import HOP_S, MONDAY, road


def test_generated_calls_follow_the_rate_and_the_demand():
    trace = generated_calls(road(2, {"calls.per_hour": 6}, demand=[1, 3]), 20_000)
    assert np.diff(trace.time_s).mean() == pytest.approx(600, rel=0.02)
    assert trace.zone.mean() == pytest.approx(0.75, abs=0.01)


def test_each_period_has_its_own_rate_and_places():
    periods = [{"name": "day", "start": "06:00"}, {"name": "night", "start": "00:00"}]
    region = road(2, {"calls.per_hour": 6, "periods": periods})
    region.zones.period_demand.update(day=np.array([9.0, 0]), night=np.array([0, 1.0]))
    trace = generated_calls(region, 20_000)
    at_night = trace.time_s % 86_400 < 6 * 3600
    assert at_night.mean() == pytest.approx(0.1, abs=0.01)
    assert (trace.zone == at_night).all()


def test_without_a_rate_the_calls_keep_the_fleet_as_busy_as_stated():
    busy_s = 720 + 0.8 * (HOP_S / 2 + 900)
    assert calls_per_hour(road(2, {"fleet.units": 4})) == pytest.approx(4 * 0.5 * 3600 / busy_s)


def test_recorded_durations_are_kept_and_the_others_drawn():
    on_scene_s, handover_s = np.full((2, 20_000), np.nan)
    on_scene_s[0], handover_s[0] = 5, 0
    given = Trace.of(
        MONDAY + np.arange(20_000),
        zone=np.ones(20_000, int),
        on_scene_s=on_scene_s,
        handover_s=handover_s,
    )
    trace = completed(given, road(2))
    assert (trace.on_scene_s[0], trace.handover_s[0]) == (5, 0)
    assert trace.on_scene_s.mean() == pytest.approx(720, rel=0.02)
    assert (trace.handover_s > 0).mean() == pytest.approx(0.8, abs=0.01)


@pytest.mark.parametrize("count", [0, 10**9])
def test_an_absurd_number_of_calls_is_refused(count):
    with pytest.raises(InputError, match="from 1 to 5,000,000"):
        generated_calls(road(), count)
