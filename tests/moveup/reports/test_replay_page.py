"""The page says what made-up records show, no more and no less."""

import re
from dataclasses import replace

import numpy as np
import pytest

from moveup.reports import write_replay_report
from moveup.reports.plots.by_hour import hourly_means
from moveup_contracts.moves import MoveKind
from moveup_contracts.trace import Trace
from moveup_contracts.week import local_hours
from moveup_replay.records import MoveRecord
from moveup_replay.result import Replay
from moveup_replay.simulator import Conditions
from tests.moveup.reports.pages import Page
from tests.replay.made_up import TWO_PRIORITIES, records_of, tiered, trace_of
from tests.replay.test_reality import CALLS as CALLS_CHECKED
from tests.replay.test_reality import checked
from tests.service.engine.towns import MONDAY, nested, road

DAYS, CALLS = 10, 1_000
CALL = np.arange(CALLS)
EVERY_FIFTH, EVERY_TENTH, NONE = CALL % 5 == 0, CALL % 10 == 0, CALL < 0


def records(late, moves_per_day=0):
    move = MoveRecord(MONDAY, "A", "S1", MoveKind.RELOCATION, 300, False, True)
    return records_of(np.where(late, 400.0, 200.0), DAYS, moves=[move] * (moves_per_day * DAYS))


@pytest.fixture
def page(tmp_path):
    def write(static=EVERY_FIFTH, generated=False, real_s=None, **others):
        call = np.arange(len(static))
        trace = Trace.of(MONDAY + call * DAYS * 86_400.0 / CALLS, zone=call % 2)
        if real_s is not None:
            trace = replace(trace, response_s=real_s)
        own = {"static": records(static)} | others
        names = list(others) or ["static"]
        result = Replay.of(road(), nested([3]), trace, Conditions(), own, names, generated)
        write_replay_report(tmp_path / "page.html", result)
        return Page(tmp_path / "page.html")

    return write


def test_it_leads_with_the_best_policy_within_the_budget(page):
    shown = page(lookahead=records(EVERY_TENTH, 3), table=records(NONE, 20))
    assert shown.text("h1") == "Look-ahead advice would have cut late calls by 50%"
    assert "200 waited over 5 min" in shown.text() and "and 100 with look-ahead" in shown.text()
    assert "3.0 times per 24 hours on duty, within the budget of 3" in shown.text()
    assert "relocates each crew 20.0 times a day, which is over the budget" in shown.text()
    assert "not checked against reality" in shown.text()


def test_a_gain_that_only_a_policy_over_the_budget_makes_says_so(page):
    shown = page(table=records(EVERY_TENTH, 20), dmexclp=records(EVERY_FIFTH))
    assert shown.text("h1").endswith("by 50%, but goes over the move budget")
    assert "20.0 times per 24 hours on duty, over the budget" in shown.text()


def test_a_gain_that_could_be_chance_is_not_claimed(page):
    shown = page(table=records(EVERY_FIFTH & (CALL >= 100)))
    assert shown.text("h1") == "These calls show no clear gain over home sites"
    assert "the interval includes no gain" in shown.text()


def test_a_loss_is_called_a_loss(page):
    assert (
        page(EVERY_TENTH, table=records(EVERY_FIFTH)).text("h1").endswith("worse than home sites")
    )


@pytest.mark.parametrize("calls", [1, 49])
def test_too_few_calls_give_no_verdict(page, calls):
    assert "too few calls" in page(EVERY_FIFTH[:calls], table=records(NONE[:calls])).text("h1")


def test_no_late_calls_leave_nothing_to_gain(page):
    assert "no clear gain" in page(NONE, table=records(NONE)).text("h1")


def test_home_sites_alone_are_described_without_a_comparison(page):
    assert "80.0% of calls are reached on time" in page().text("h1")


def test_generated_calls_are_named_in_the_headline(page):
    shown = page(generated=True, table=records(EVERY_TENTH))
    assert shown.text("h1").endswith("50% on generated calls")
    assert "not real" in shown.text()


@pytest.mark.parametrize(("factor", "headline"), [(1, "would have cut"), (2, "do not decide")])
def test_a_model_far_from_reality_withholds_its_gain_from_the_headline(page, factor, headline):
    shown = page(real_s=factor * records(EVERY_FIFTH).response_s, table=records(EVERY_TENTH))
    assert headline in shown.text("h1")
    assert "What really happened" in shown.text("svg")


def test_zones_that_lose_are_shown_beside_those_that_gain(page):
    shown = page(CALL % 4 == 0, table=records(EVERY_TENTH | (CALL % 100 == 1)))
    assert "fall in 1 zone, by 150 in all, and rise in 1 zone, by 10" in shown.text()
    assert "Town 0 (Z0) 500 250 100" in shown.text() and "Town 1 (Z1) 500 0 10" in shown.text()


def test_hours_are_local_on_both_sides_of_a_clock_change():
    noon_utc_s = MONDAY + 43_200 + 86_400 * np.array([0.0, 1, 180])
    hour = local_hours(noon_utc_s, "Europe/Amsterdam")
    means = hourly_means(hour, np.array([1.0, 0, 1]))
    assert hour.tolist() == [13, 13, 14]
    assert means[[13, 14]].tolist() == [0.5, 1] and np.isnan(means).sum() == 22


RED = CALL % 2 == 0


def tiered_page(path, region=None, choosing=None, **late):
    """Half of the calls are red, and half green."""
    own = {name: records_of(np.where(each, 1_000, 100)) for name, each in late.items()}
    choosing = choosing and {name: records_of(np.where(choosing[name], 1_000, 100)) for name in own}
    trace = trace_of(np.where(RED, "red", "green"))
    result = Replay.of(
        region or tiered(), nested([3]), trace, Conditions(), own, own, False, choosing
    )
    write_replay_report(path / "page.html", result)
    return Page(path / "page.html")


def test_it_leads_with_the_most_urgent_calls_and_owns_up_to_those_that_lose(tmp_path):
    green = CALL % 100 == 1
    shown = tiered_page(
        tmp_path, static=EVERY_TENTH | green, table=(CALL % 40 == 0) | (CALL % 50 == 1)
    )
    assert shown.text("h1").endswith("would have cut late priority red calls by 75%")
    assert "Priority green does worse. Its late calls rise from 10 to 20" in shown.text()
    assert re.search(r"red 90% in 5 min 500 missed 80.0% .*? met 95.0%", shown.text())


def test_the_choice_of_unit_is_credited_apart_from_the_moves(tmp_path):
    choosing = {"static": EVERY_TENTH, "table": CALL % 100 == 0}
    shown = tiered_page(tmp_path, choosing=choosing, static=EVERY_TENTH, table=CALL % 20 == 0)
    assert shown.text("h1").endswith("choice of unit would have cut late priority red calls by 90%")
    assert re.search(r"Compliance table 50% \S+ to \S+ 80%", shown.text())


def test_calls_without_real_times_quote_the_check_that_the_region_keeps(tmp_path):
    check = checked(drive=np.where(np.arange(CALLS_CHECKED) % 40 == 0, 400, 150))
    region = replace(tiered(), check=check)
    shown = tiered_page(tmp_path, region, static=EVERY_TENTH, table=NONE).text()
    assert "400 priority red calls that were held back" in shown
    assert "it has 100.0% on time, where 95.0% really were" in shown
    assert "The stage furthest off is the drive" in shown and "not checked" not in shown


def test_a_priority_whose_name_is_markup_stays_text(tmp_path):
    red, green = TWO_PRIORITIES
    region = tiered(priorities=[red, green | {"name": "<i>&", "codes": "green"}])
    shown = tiered_page(tmp_path, region, static=EVERY_FIFTH, table=NONE)
    assert "i" not in dict(shown.tags) and "&lt;" not in shown.text()
    assert "Priority <i>&: the share reached" in shown.text()
