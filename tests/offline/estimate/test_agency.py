"""`init` gives back the agency that made an export."""

import re
from datetime import time

import numpy as np
import pytest
from scipy.stats import gamma

import moveup
from moveup.api.init import made_region
from moveup_contracts.roster import Shift
from moveup_contracts.settings import Settings
from moveup_contracts.spread import multiples
from moveup_contracts.trace import Trace
from moveup_contracts.travel import curve_s
from moveup_offline.estimate.new_region import Sources
from moveup_offline.estimate.priorities import priorities_in
from moveup_offline.files.trace import Extract
from tests.offline.estimate import made_up, tiered

PLACES = {"sites": tiered.STATIONS, "hospitals": tiered.HOSPITALS}


def learnt(folder, export):
    for name, text in (PLACES | {"calls": export}).items():
        (folder / f"{name}.csv").write_text(text)
    files = folder / "sites.csv", folder / "hospitals.csv", Extract(folder / "calls.csv")
    summary = made_region(Sources(*files), folder / "out", {})[1]
    return moveup.load(folder / "out"), summary


@pytest.fixture(scope="module")
def agency(tmp_path_factory):
    return learnt(tmp_path_factory.mktemp("tiered"), tiered.export())


def test_the_priorities_and_their_rules_are_found(agency):
    region, summary = agency
    rules = [(p.name, p.needs, p.prefers, p.reserve, p.sirens) for p in region.settings.priorities]
    assert rules == [
        ("1", ("ALS",), (), 0, True),
        ("2", (), (), 0, True),
        ("3", (), ("BLS",), 2, False),
    ]
    assert [p.share for p in region.settings.priorities] == pytest.approx(tiered.SHARES, abs=0.02)
    assert "priorities.0.needs" in summary["proposed"]
    assert "priorities.0.threshold_s" in summary["assumed"]


def test_handling_leaves_out_the_wait_for_a_unit_and_keeps_its_shape(agency):
    priorities, ranks = agency[0].priorities, np.array([0.1, 0.5, 0.9])
    assert [each.dispatch_s for each in priorities] == pytest.approx(tiered.HANDLING_S, rel=0.08)
    shape = multiples(priorities[1].dispatch_spread, ranks)
    assert shape == pytest.approx(gamma.ppf(ranks, 4) / 4, rel=0.1)


def test_drives_without_sirens_do_not_slow_the_others(agency):
    settings, distances_m = agency[0].settings, np.array([2_000, 5_000])
    true_s = curve_s(distances_m, made_up.CURVE)
    assert curve_s(distances_m, settings.travel) == pytest.approx(true_s, rel=0.06)
    assert settings.response.relocation_factor == pytest.approx(tiered.NO_SIRENS, rel=0.05)


def test_the_roster_has_each_units_class_home_and_shift(agency):
    region, summary = agency
    weekdays = (Shift(time(8), time(18), (0, 1, 2, 3, 4)),)
    assert {(c.id, c.unit_class, c.home, c.shifts) for c in region.roster} == {
        (unit, f"{unit[0]}LS", f"S{unit[1]}", weekdays * (unit == tiered.WEEKDAY_UNIT))
        for unit in tiered.UNITS
    }
    assert region.baseline == "as_is"
    on_duty = {each["name"]: each["units"] for each in summary["classes"]}
    assert on_duty == pytest.approx({"ALS": 4, "BLS": 3 + 50 / 168}, abs=0.1)


def test_the_other_load_on_the_fleet_is_measured(agency):
    settings = agency[0].settings
    assert settings.calls.cancelled_fraction == pytest.approx(0.05, abs=0.002)
    assert settings.calls.cancelled_s == 150
    assert settings.calls.second_units == pytest.approx(0.09, abs=0.015)
    assert np.mean(settings.fleet.out_of_service) == pytest.approx(tiered.OUT_OF_SERVICE, abs=0.04)
    west, east = (np.mean(each.handover) for each in settings.hospitals)
    assert east / west == pytest.approx(2, rel=0.05)


def test_the_latest_week_is_held_back_and_replayed_near_what_happened(agency):
    check = agency[0].check
    assert (check.policy, list(check.by_priority)) == ("as_is", ["1", "2", "3"])
    assert check.calls == pytest.approx(7 * 90 * 0.95, rel=0.1)
    drive = check.by_priority["2"].stages_s["drive"]
    assert drive.simulated == pytest.approx(drive.real, rel=0.15)


@pytest.mark.parametrize("column", ["en_route", "dispatched"])
def test_an_export_that_lacks_a_status_still_shows_homes_and_speeds(column, init, tmp_path):
    header, rows = tiered.export(days=7).split("\n", 1)
    trace = f"{header.replace(column, 'x')}\n{rows}"
    assert (
        init("--set", "response.chute_s=45", trace=trace, **PLACES).json["roster"]["with_home"] == 8
    )
    region, metres = moveup.load(tmp_path / "out"), np.array([4_000])
    assert region.priorities[1].dispatch_s == pytest.approx(120, rel=0.15)
    assert curve_s(metres, region.travel.curve) == pytest.approx(
        curve_s(metres, made_up.CURVE), rel=0.06
    )


def test_a_posted_fleet_gets_its_ranked_posts_and_no_homes(tmp_path):
    region, _ = learnt(tmp_path, tiered.export(posted=True, days=14))
    assert {crew.home for crew in region.roster} == {None}
    assert region.settings.as_is.habit == "posts"
    assert set(region.settings.as_is.posts[0][:3]) == {f"S{n}" for n in tiered.RANKED_POSTS[:3]}


def test_given_priorities_stand_and_the_others_follow(init, tmp_path):
    given = 'priorities=[{name="Red", codes=["1"], threshold_s=480, needs=[], dispatch_s=5}]'
    ran = init(
        "--set", given, "--set", "priorities.2.weight=0.5", trace=tiered.export(days=4), **PLACES
    )
    red, _, last = moveup.load(tmp_path / "out").settings.priorities
    assert (red.threshold_s, red.needs, red.dispatch_s, red.chute_s) == (480, (), 5, 45)
    assert (last.name, last.weight) == ("3", 0.5)
    assert "not given, so they come last: 2, 3" in ran.err


def test_a_corrected_roster_stands_and_an_untouched_one_is_renewed(init, tmp_path):
    roster, export = tmp_path / "out" / "units.csv", tiered.export(days=3)
    init(trace=export, **PLACES)
    init(trace=re.sub(r",A0,", ",Z9,", export), **PLACES)
    assert "Z9" in roster.read_text()
    roster.write_text(mine := "id,home,class\nX,S1,ALS\nY,S2,BLS\nZ,S3,BLS\n")
    assert "was kept" in init(trace=export, **PLACES).err
    assert roster.read_text() == mine


@pytest.mark.parametrize(
    ("median_s", "order"),
    [
        ({"1": 300, "2": 280, "3": 900}, "123"),
        ({"1": 900, "2": 280, "3": 300}, "321"),
        ({"A": 600, "B": 300, "C": 900}, "BAC"),
    ],
)
def test_priorities_rank_by_name_unless_their_speed_contradicts_it(median_s, order):
    codes = np.repeat(list(median_s), 100).astype(object)
    response_s = np.repeat(list(median_s.values()), 100).astype(float)
    trace = Trace.of(np.arange(300.0), priority=codes, response_s=response_s)
    assert priorities_in(trace, Settings()) == [{"name": name} for name in order]


def test_a_preference_that_was_never_put_to_the_test_is_not_taken_for_a_need(init):
    rows = ["id,priority,lat,lon,unit,class,time,dispatched,available"]
    for call in range(400):
        unit, time_s = ("A1", "B1", "A2", "B2")[call % 4], made_up.START_S + 3_000 * call
        times = f"{time_s},{time_s + 60},{time_s + 900}"
        rows.append(f"{call},{1 + call % 2},52,5,{unit},{unit[0]}LS,{times}")
    urgent, other = init(trace="\n".join(rows)).json["priorities"]
    assert (urgent["needs"], other["needs"], other["prefers"]) == (["ALS"], [], ["BLS"])
