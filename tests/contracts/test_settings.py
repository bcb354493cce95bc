import pytest

from moveup.cli.options import overrides
from moveup_contracts.errors import InputError
from moveup_contracts.settings import parse_settings


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("fleet.unit=3", "unknown key 'unit'; the nearest known one is 'units'"),
        ("polcy.name=table", "nearest known one is 'policy'"),
        ("fleet.busy_fraction=nan", "fleet.busy_fraction"),
        ("response.chute_s=-1", "response.chute_s"),
        ("time_zone=Europe/Amsterdm", "'Europe/Amsterdam'"),
        ("periods.3.units=2", "periods"),
        ("name.x.y=2", "name"),
        ("format=99", "upgrade"),
        ("fleet.units", "section.key=value"),
    ],
)
def test_a_bad_setting_is_named(assignment, message):
    with pytest.raises(InputError, match=message):
        parse_settings({"name": "Here"}, overrides([assignment]))


def test_set_takes_numbers_lists_and_text_without_quotes():
    given = ["name=St. Mary's", "fleet.units=7", "policy.name=static", 'calls.priorities=[3, "A"]']
    settings = parse_settings({}, overrides(given))
    assert (settings.name, settings.fleet.units) == ("St. Mary's", 7)
    assert (settings.policy.name, settings.calls.priorities) == ("static", ("3", "A"))


def test_one_period_can_be_changed_and_the_rest_is_kept():
    periods = [{"name": "day", "start": "7:00"}, {"name": "night", "start": "22:00", "units": 4}]
    changed = parse_settings({"periods": periods}).changed({"periods.0.units": 9})
    assert [(each.start.hour, each.units) for each in changed.periods] == [(7, 9), (22, 4)]


def test_two_periods_cannot_start_together():
    periods = [{"name": "a", "start": "07:00"}, {"name": "b", "start": "07:00", "days": ["Monday"]}]
    with pytest.raises(InputError, match="same time"):
        parse_settings({"periods": periods})
