from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from moveup import build
from moveup_replay.calls import completed, generated_calls
from moveup_replay.drivers import InProcess
from moveup_replay.generated_region import generated_region
from moveup_replay.intervals import paired_difference
from moveup_replay.reality import reality_check
from moveup_replay.risk import Risk
from moveup_replay.simulate import simulate
from moveup_replay.simulator import Conditions, Simulator
from moveup_service.engine import Engine, RegionMap
from tests.service.engine.towns import nested, road


def test_intervals_cover_the_truth_when_calls_are_strongly_correlated():
    rng, time_s, covered = np.random.default_rng(0), np.arange(6000) * 400.0, []
    for _ in range(300):
        series = lfilter([1], [1, -0.9], rng.normal(size=6000))
        interval = paired_difference(time_s, series, np.zeros(6000))
        covered.append(interval.low <= 0 <= interval.high)
    # Treating the calls as independent would cover about a third of the time.
    assert np.mean(covered) == pytest.approx(0.95, abs=0.035)


def test_a_handful_of_calls_gets_no_interval():
    interval = paired_difference(np.arange(9.0), np.ones(9), np.zeros(9))
    assert (interval.value, interval.low, interval.high) == (1, None, None)


@pytest.mark.parametrize("noise", [0, 0.4])
def test_the_mean_risk_is_the_share_of_late_calls(noise):
    region = generated_region(zones=80, sites=8, units=10, settings={"travel.noise": noise})
    tables, trace = build(region), completed(generated_calls(region, 10_000), region)
    risk, driver = Risk(region, trace), InProcess(Engine(region, tables, explain=False))
    records = Simulator(RegionMap(region), tables, trace, driver, Conditions(), risk.watch).run()
    assert risk.mean() == pytest.approx((records.response_s > 720).mean(), abs=0.01)


@pytest.mark.parametrize(("slower", "trusted"), [(1.0, True), (1.5, False)])
def test_a_model_far_from_the_real_response_times_is_not_trusted(slower, trusted):
    region = road(6, {"fleet.units": 3, "fleet.busy_fraction": 0.2})
    trace = completed(generated_calls(region, 200), region)
    records = simulate(region, nested([1, 4, 2]), trace, "static")
    check = reality_check(region, replace(trace, response_s=records.response_s * slower), records)
    assert check.trusted is trusted
    assert check.real.mean_response_s == pytest.approx(slower * records.response_s.mean())
