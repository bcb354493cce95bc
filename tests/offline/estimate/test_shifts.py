import numpy as np
import pytest

from moveup_contracts.roster import Crew, Duty
from moveup_offline.estimate.factors import layered
from moveup_offline.estimate.fleet.shifts import as_shifts, duties_of
from moveup_offline.estimate.timeline import Timeline
from moveup_offline.estimate.workload import Jobs
from moveup_offline.files.units import read_units, write_units
from tests.offline.estimate.made_up import START_S
from tests.service.engine.towns import road

SLOTS = 7 * 96


@pytest.mark.parametrize("seed", range(12))
def test_any_week_of_duty_is_the_same_after_a_trip_through_units_csv(seed, tmp_path):
    rng, region = np.random.default_rng(seed), road(2)
    on = np.cumsum(rng.random(SLOTS) < (0.004, 0.03, 0.2)[seed % 3]) % 2 == 0
    write_units(tmp_path / "units.csv", [Crew("A", None, as_shifts(on))])
    (crew,) = read_units(tmp_path / "units.csv", region.sites, region.settings)
    duty = crew.duty("UTC").values(START_S + 900 * (np.arange(SLOTS) + 0.5))
    assert ((duty == Duty.ON) == on).all()


def test_a_rotating_roster_keeps_its_hours_on_duty():
    """Six crews work four days from 06:00 to 18:00 and then have four off, three at a time."""
    rng = np.random.default_rng(0)
    day = np.repeat(np.arange(56), 40)
    start_s = np.sort(START_S + 86_400 * day + 3_600 * rng.uniform(6, 18, len(day)))
    unit = day // 4 % 2 * 3 + rng.integers(3, size=len(day))
    order = np.lexsort((start_s, unit))
    jobs = Jobs(unit[order], start_s[order], start_s[order] + 60, order)
    weekly = duties_of(jobs, np.zeros(6, int), Timeline.of(start_s), "UTC").weekly
    assert weekly.sum() / 4 == pytest.approx(3 * 12 * 7, rel=0.08)


def test_factors_keep_a_real_difference_and_lose_one_of_chance():
    rng, hours, expected = np.random.default_rng(0), np.arange(24), np.full(24, 100.0)
    true = np.where(hours < 12, 0.5, 1.5)
    assert layered(rng.poisson(expected * true), expected, 1, hours) == pytest.approx(true, abs=0.3)
    assert layered(rng.poisson(expected), expected, 1, hours) == pytest.approx(1, abs=0.08)
