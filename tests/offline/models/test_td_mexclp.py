"""Time-dependent MEXCLP against enumeration and known answers."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import moveup
from moveup_contracts.errors import InputError
from moveup_offline.models.td_mexclp import Homes, home_sites, mexclp, td_mexclp
from moveup_offline.solver.method import Method
from tests.offline.brute_force import best_plan, indices, plan_objective, tiny_region

rules = st.fixed_dictionaries(
    {},
    optional={
        "locate.opening_cost": st.sampled_from([0.01, 0.1]),
        "locate.relocation_cost": st.sampled_from([0.002, 0.05]),
        "locate.max_sites": st.integers(1, 3),
        "locate.fixed_sites": st.sampled_from([["S1"], ["S2", "S4"]]),
        "locate.cover_all": st.just(True),
    },
)


def changing_region(seed, own):
    """Fleet, busy fraction, demand and travel all differ by period, and one site costs more."""
    rng = np.random.default_rng(seed)
    periods = [
        {"name": name, "start": start, "units": int(rng.integers(1, 4))}
        | {"busy_fraction": rng.uniform(0, 0.7), "travel_factor": rng.uniform(0.7, 1.3)}
        for name, start in (("early", "05:00"), ("late", "13:00"), ("night", "23:00"))
    ]
    region = tiny_region(seed, {"periods": periods, **own}, capacity=2)
    demand = {period["name"]: rng.random(9) for period in periods}
    return replace(
        region,
        zones=replace(region.zones, period_demand=demand),
        sites=replace(region.sites, opening_cost=np.array([np.nan, np.nan, 0.04, np.nan])),
        period_travel={"night": replace(region.travel, measured_s=region.travel.measured_s.T)},
    )


def placed(region, plan):
    return [indices(region, period.homes) for period in plan.periods]


@given(st.integers(0, 10**6), rules, st.sampled_from(["fast", "fast", "textbook"]))
@settings(max_examples=50)
def test_a_plan_equals_brute_force(seed, own, solver):
    region = changing_region(seed, own)
    if (best := best_plan(region)) == -inf:
        with pytest.raises(InputError, match=r"locate\.(max_sites|cover_all)"):
            td_mexclp(region, Method(solver))
        return
    plan = td_mexclp(region, Method(solver))
    assert (plan.objective, plan.bound) == pytest.approx((best, best), abs=1e-6)
    assert plan_objective(region, placed(region, plan)) == pytest.approx(best, abs=1e-6)
    assert [len(period.homes) for period in plan.periods] == [p.units for p in region.periods]
    assert set(region.settings.locate.fixed_sites) <= set(plan.open_sites)
    if (blind := plan.ignoring_time) and "locate.cover_all" not in own:
        assert blind.objective == pytest.approx(plan_objective(region, placed(region, blind)))
        assert blind.objective <= best + 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_at_a_time_limit_the_plan_is_no_worse_than_its_rival(seed):
    region = changing_region(seed, {"locate.opening_cost": 0.1})
    hurried = region.changed({"locate.time_limit_s": 1e-9})
    plan = Homes.of(hurried).solve("td-mexclp", Method(), rival=home_sites(region, Method()))
    assert plan.objective == pytest.approx(best_plan(region))
    assert (plan.status, plan.gap) == ("time_limit", pytest.approx(plan.bound - plan.objective))


def two_towns(periods, own):
    """Each site reaches only its own zone. Calls come from one by day, and the other by night."""
    own = {"periods": periods, "fleet.busy_fraction": 0, **own}
    region = tiny_region(0, own, zones=2, sites=2, units=1)
    region.travel.measured_s[:] = [[0, 2_000], [2_000, 0]]
    demand = dict(zip((p["name"] for p in periods), np.array([[3, 0], [0, 1]]), strict=True))
    return replace(region, zones=replace(region.zones, period_demand=demand))


DAY_AND_NIGHT = [{"name": "day", "start": "07:00"}, {"name": "night", "start": "19:00"}]


@pytest.mark.parametrize(("cost", "objective", "relocations"), [(0.1, 0.8, 2), (0.2, 0.75, 0)])
def test_a_unit_follows_the_calls_only_if_there_and_back_pays(cost, objective, relocations):
    plan = td_mexclp(two_towns(DAY_AND_NIGHT, {"locate.relocation_cost": cost}), Method())
    assert (plan.objective, plan.figures["relocations"]) == pytest.approx((objective, relocations))
    assert plan.ignoring_time.objective == pytest.approx(0.75)


def test_a_weekly_period_relocates_once_a_week_each_way():
    week = [{"name": "week", "start": "00:00", "days": ["mon"]}]
    week.append({"name": "weekend", "start": "00:00", "days": ["sat"]})
    plan = td_mexclp(two_towns(week, {"locate.relocation_cost": 0.07}), Method())
    assert (plan.objective, plan.figures["relocations"]) == pytest.approx((0.98, 2 / 7))


def test_a_plan_stands_even_if_the_average_inputs_allow_none():
    fast = [DAY_AND_NIGHT[0] | {"travel_factor": 0.5}, DAY_AND_NIGHT[1] | {"travel_factor": 1.4}]
    fast[1]["units"] = 2
    region = two_towns(fast, {"locate.cover_all": True})
    region.travel.measured_s[:] = [[0, 1_000], [1_000, 0]]
    plan = td_mexclp(region, Method())
    assert (plan.objective, plan.ignoring_time) == (pytest.approx(1), None)


@pytest.mark.parametrize(("units", "known"), [(20, 0.85694913), (23, 0.88418256), (24, 0.89134679)])
def test_utrecht_has_its_known_expected_coverage(shared_data, units, known):
    own = {"fleet.units": units, "fleet.busy_fraction": 0.6}
    plan = mexclp(moveup.load(shared_data / "utrecht" / "region", own), Method())
    assert (plan.objective, plan.figures["expected_coverage"]) == pytest.approx([known] * 2, 1e-8)


def test_the_build_takes_its_home_sites_from_this_model():
    region = changing_region(4, {"locate.opening_cost": 0.05, "locate.relocation_cost": 0.01})
    homes = [indices(region, table.homes) for table in moveup.build(region).tables]
    assert plan_objective(region, homes) == pytest.approx(best_plan(region))
