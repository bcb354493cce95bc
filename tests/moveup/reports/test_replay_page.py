"""The page says what made-up records show, no more and no less."""

from dataclasses import replace

import numpy as np
import pytest

from moveup.reports import write_replay_report
from moveup.reports.plots.by_hour import hourly_means
from moveup_contracts.moves import MoveKind
from moveup_contracts.trace import Trace
from moveup_contracts.week import local_hours
from moveup_replay.records import MoveRecord, Records
from moveup_replay.result import Replay
from moveup_replay.simulator import Conditions
from tests.moveup.reports.pages import Page
from tests.service.engine.towns import MONDAY, nested, road

DAYS, CALLS = 10, 1_000
CALL = np.arange(CALLS)
EVERY_FIFTH, EVERY_TENTH, NONE = CALL % 5 == 0, CALL % 10 == 0, CALL < 0


def records(late, moves_per_day=0):
    move = MoveRecord(MONDAY, "A", "S1", MoveKind.RELOCATION, 300, False, True)
    duty_s, calls = np.array([DAYS * 86_400.0]), len(late)
    moves = [move] * (moves_per_day * DAYS)
    response_s, unit = np.where(late, 400.0, 200.0), np.zeros(calls, int)
    return Records(
        response_s, np.zeros(calls), unit, moves, ("A",), duty_s, duty_s / 3, duty_s / 24
    )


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
        page(EVERY_TENTH, table=records(EVERY_FIFTH)).text("h1").startswith("Home sites do better")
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
