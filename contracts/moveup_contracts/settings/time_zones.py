"""Time zones, by their IANA names or as Windows calls them."""

from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator

from moveup_contracts.errors import unknown


def iana_name(name: str) -> str:
    """Europe/Berlin, also for "europe/berlin" and for "W. Europe Standard Time"."""
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        from tzlocal.windows_tz import win_tz

        known = {each: each for each in sorted(available_timezones())} | win_tz
        spelt = {_loosely(each): zone for each, zone in known.items()}
        if _loosely(name) not in spelt:
            raise ValueError(unknown("time zone", name, known)) from None
        return spelt[_loosely(name)]
    return name


def _loosely(name: str) -> str:
    words = name.casefold().replace("_", " ").replace(".", "").split()
    return " ".join(word for word in words if word not in ("standard", "daylight", "summer"))


TimeZone = Annotated[str, AfterValidator(iana_name)]
