from dataclasses import replace

import numpy as np
import pytest

from benchmarks.fairness import neighbours, on_time
from benchmarks.study_regions import matrix_region
from moveup.api.locate import at_home, locate
from moveup.api.replay import calls_for
from moveup_contracts.errors import InputError
from moveup_contracts.roster import Crew
from moveup_offline.models.fair import climber_for, fair
from moveup_offline.models.replays import Replays
from moveup_offline.solver.method import Method
from moveup_replay.generated_region import generated_region

NEAR, FAR = 60, 1_000


def triangle(**more):
    """The paper's second example, and a fourth zone out of reach. The unit is hardly ever busy."""
    drive_s = [[NEAR, NEAR, FAR, FAR], [NEAR, FAR, NEAR, FAR], [FAR, NEAR, NEAR, FAR]]
    given = {"fleet.units": 1, "fleet.busy_fraction": 0, "calls.per_hour": 0.02}
    return matrix_region(drive_s, [2, 4, 4, 1], given | {"calls.on_scene_s": 1} | more)


def located(region, calls=1_000, **options):
    return locate(region, "fair", calls=calls, **options)


def test_replay_finds_the_shares_of_the_papers_second_example():
    plan = located(triangle(**{"fair.turn_s": 7 * 86_400}), calls=2_000)
    sites = [next(iter(each.sites)) for each in plan.configurations]
    shares = dict(zip(sites, plan.bernoulli_nash.shares, strict=True))
    assert shares == pytest.approx({"S0": 0.2, "S1": 0.2, "S2": 0.6}, abs=0.01)
    assert plan.objective == pytest.approx(0.696, abs=0.005)
    assert plan.rota_welfare.bernoulli_nash == pytest.approx(0.696, abs=0.05)
    assert plan.periods[0].sites == {"S2": 1}
    assert plan.utilitarian.welfare.utilitarian == pytest.approx(0.8, abs=0.005)
    assert "Z3" in plan.warnings[0]
    assert "Z3" not in plan.configurations[0].utilities


def test_a_zone_that_every_candidate_neglects_is_named_and_leaves_some_welfare():
    plan = located(triangle(**{"fair.rounds": 0}))
    assert 0.24 < plan.objective < 0.5
    assert plan.warnings[-1] == "no configuration has a unit within reach of: Z0"


def test_utilities_come_from_calls_that_no_climb_saw():
    region = triangle()
    calls = calls_for(region, None, calls=1_000)
    halfway_s, replay = calls.time_s[500], at_home(region)

    def late_at_last(tables, trace):
        return replay(tables, trace) + 3_600 * (trace.time_s >= halfway_s)

    plan = fair(region, Method(), Replays(calls, None, lambda _: late_at_last))
    assert len(plan.configurations) == 3
    assert plan.utilitarian.welfare.utilitarian < 0.02


@pytest.fixture(scope="module")
def county():
    region = generated_region(1, zones=40, sites=5, units=5, settings={"response.threshold_s": 540})
    return region, calls_for(region, None, calls=1_500)


def climbed(county, solver):
    region, calls = county
    climber = climber_for(region, Method(solver), calls, at_home(region))
    top, in_time = climber.climb(np.array([0, 0, 0, 0, 5]), np.ones(40), "")
    assert in_time
    return climber.trials, top


def test_the_textbook_climb_ends_at_a_local_optimum_and_the_fast_one_as_high_for_less(county):
    trials, top = climbed(county, "textbook")
    spent = trials.replayed_calls
    assert max(on_time(trials, other) for other in neighbours(top)) <= on_time(trials, top)
    quick, quick_top = climbed(county, "fast")
    assert on_time(trials, quick_top) >= on_time(trials, top) - 0.005
    assert quick.replayed_calls < 0.6 * spent


def test_all_configurations_keep_to_the_capacities_and_share_the_sites_allowed(county):
    region = county[0].changed({"locate.max_sites": 3, "fair.starts": 1, "fair.rounds": 1})
    region = replace(region, sites=replace(region.sites, capacity=np.full(5, 2)))
    homes = [each.sites for each in located(region, calls=600).configurations]
    assert len({site for each in homes for site in each}) == 3
    assert all(sorted(each.values()) == [1, 2, 2] for each in homes)


def test_the_same_seed_gives_the_same_plan():
    first, second = (located(triangle(), 400).model_dump(exclude={"seconds"}) for _ in range(2))
    assert first == second


def test_a_climb_that_runs_out_of_time_is_not_called_a_local_optimum():
    plan = located(triangle(**{"locate.time_limit_s": 1e-9}))
    assert plan.status == "time_limit"
    assert "short of a local optimum" in plan.warnings[-1]


def test_homes_in_the_roster_do_not_pin_the_search_but_are_warned_of():
    plan = located(replace(triangle(), roster=(Crew("A1", home="S0"),)))
    assert plan.periods[0].sites == {"S2": 1}
    assert "units.csv" in plan.warnings[-1]


def test_too_few_calls_and_a_region_out_of_reach_are_refused():
    with pytest.raises(InputError, match="at least 200 calls"):
        located(triangle(), calls=50)
    with pytest.raises(InputError, match="no site reaches any zone"):
        located(triangle(**{"response.threshold_s": 10}))


@pytest.mark.parametrize(
    ("utility", "worth"),
    [
        ("time", lambda s: max(1 - s / 1_800, 0.001)),
        ("valenzuela_on_arrival", lambda s: 1 / (1 + np.exp(-0.26 + 0.245 * s / 60))),
    ],
)
def test_the_users_own_configurations_get_utilities_by_time_or_survival(utility, worth, tmp_path):
    own = {"fair.utility": utility, "fair.configurations": [{"S0": 1}]}
    (tmp_path / "mine.csv").write_text("site,units\nS1,1\n")
    region = triangle(**own, **{"fair.starts": 0, "fair.rounds": 0})
    plan = located(region, 400, configurations=[tmp_path / "mine.csv"])
    assert [each.sites for each in plan.configurations] == [{"S0": 1}, {"S1": 1}]
    expected = [worth(s) for s in region.response_s(region.periods[0])[0, :3]]
    assert list(plan.configurations[0].utilities.values())[:3] == pytest.approx(expected, abs=0.02)
    assert located(triangle(**{"fair.utility": utility}), 400).objective >= plan.objective - 0.01


@pytest.mark.parametrize(
    ("own", "message"),
    [([{"S0": 2}], "places 2 units"), ([{"S9": 1}], "unknown site 'S9'"), ([], "of your own")],
)
def test_a_configuration_that_does_not_fit_is_refused(own, message):
    with pytest.raises(InputError, match=message):
        located(triangle(**{"fair.starts": 0, "fair.configurations": own}), 200)
