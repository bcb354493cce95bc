"""Numbers and settings as a reader would say them. Each is a filter in the templates."""

import re
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from moveup_contracts.geo import distance_m
from moveup_contracts.policies import POLICIES
from moveup_contracts.region import Places, Region

MISSING = "–"

_STATUSES = {
    "optimal": "Proven optimal",
    "within_gap": "Within the gap asked for",
    "time_limit": "Stopped at the time limit",
}


def number(value: float | None, digits: int = 0, signed: bool = False) -> str:
    """With a true minus sign, and no sign on what rounds to zero."""
    if value is None:
        return MISSING
    sign = "+" if signed and round(value, digits) else ""
    return f"{value:{sign}z,.{digits}f}".replace("-", "−")


def percent(share: float | None, digits: int = 1, signed: bool = False) -> str:
    return MISSING if share is None else f"{number(100 * share, digits, signed)}%"


def points(share: float | None, digits: int = 1) -> str:
    """A difference between two shares."""
    return MISSING if share is None else f"{number(100 * share, digits, signed=True)}\xa0points"


def figure(value: float | None) -> str:
    """A number of any size."""
    if value is None or abs(value) >= 10_000:
        return number(value)
    return f"{value:z.5g}".replace("-", "−")


def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    minutes, rest = divmod(round(seconds), 60)
    if not minutes:
        return f"{rest}\xa0s"
    return f"{minutes:,}\xa0min" + (f"\xa0{rest}\xa0s" if rest else "")


def counted(amount: float, noun: str) -> str:
    return f"{number(amount)} {noun}{'' if round(amount) == 1 else 's'}"


def moment(time_s: float, time_zone: str, clock: bool = False) -> str:
    local = datetime.fromtimestamp(time_s, ZoneInfo(time_zone))
    text = f"{local.day} {local:%b}, {local:%H:%M}" if clock else f"{local.day} {local:%b %Y}"
    return text.replace(" ", "\xa0")


def place(places: Places, index: int) -> str:
    """Its name and its id, since names need not be distinct."""
    name, own_id = places.names[index], places.ids[index]
    return name if name == own_id or own_id in name.split() else f"{name} ({own_id})"


def zone(region: Region, index: int) -> str:
    """A zone that has only an id is told by its nearest site."""
    zones, sites = region.zones, region.sites
    if zones.names[index] != zones.ids[index]:
        return place(zones, index)
    nearest = distance_m(zones.lat[index], zones.lon[index], sites.lat, sites.lon).argmin()
    return f"{zones.ids[index]}, near {sites.names[nearest]}"


def heading(key: str) -> str:
    """A figure's name in a result, as a heading."""
    return sentence(re.sub("_s$", ", in seconds", key).replace("_", " "))


def policy(name: str) -> str:
    return POLICIES[name].title


def advice(name: str) -> str:
    """A policy, inside a sentence."""
    return POLICIES[name].phrase


def priority(name: str) -> str:
    return f"Priority {name}"


def clock(start: str) -> str:
    """When a standard's clock starts."""
    return {"call": "the call", "dispatch": "the dispatch", "en_route": "setting off"}[start]


def sentence(text: str) -> str:
    """With a capital, and the other letters as they are."""
    return text[:1].upper() + text[1:]


def status(name: str | None) -> str:
    return _STATUSES.get(name or "", name or MISSING)


def penalty(chosen: str | Mapping[str, float]) -> str:
    if isinstance(chosen, str):
        return chosen
    return " + ".join(f"{weight:g} × {name}" for name, weight in chosen.items())


FILTERS: dict[str, Callable[..., Any]] = {
    each.__name__: each
    for each in (
        *(number, percent, points, figure, duration, counted, moment),
        *(place, zone, heading, policy, advice, priority, clock, sentence, status, penalty),
    )
}
