import pytest

from moveup_contracts.settings.time_zones import iana_name


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("Eastern Standard Time", "America/New_York"),
        ("pacific daylight time", "America/Los_Angeles"),
        ("W. Europe Standard Time", "Europe/Berlin"),
        ("GMT Standard Time", "Europe/London"),
        ("america/new york", "America/New_York"),
        ("UTC", "UTC"),
    ],
)
def test_a_windows_name_or_a_loose_spelling_gives_the_iana_name(given, name):
    assert iana_name(given) == name


def test_an_unknown_zone_names_the_nearest():
    with pytest.raises(ValueError, match="nearest known one is 'Europe/Berlin'"):
        iana_name("Europe/Berln")
