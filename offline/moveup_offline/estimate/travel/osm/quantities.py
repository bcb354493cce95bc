"""Speed limits and lengths, in the forms that OpenStreetMap has for them."""

import re
from functools import lru_cache
from math import inf

_NUMBER = r"(\d{1,4}(?:[.,]\d+)?)"
_MPH = 1.609
_SPEED_UNITS = {"mph": _MPH, "knots": 1.852}
_LENGTH_UNITS = {"cm": 0.01, "ft": 0.3048, "feet": 0.3048, "'": 0.3048}
_SIGNED_IN_MILES = ("gb", "uk", "us")

# Limits that follow from the kind of road, as in "DE:urban". These are the most usual ones.
_IMPLIED_KMH = {
    "none": 140,
    "motorway": 130,
    "nsl_dual": 70 * _MPH,
    "expressway": 110,
    "motorroad": 100,
    "trunk": 100,
    "nsl_single": 60 * _MPH,
    "national": 60 * _MPH,
    "rural": 90,
    "urban": 50,
    "nsl_restricted": 30 * _MPH,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "living_street": 10,
    "walk": 7,
}
_NATIONAL_KMH = {
    "de:motorway": _IMPLIED_KMH["none"],
    **dict.fromkeys(("gb:motorway", "uk:motorway"), 70 * _MPH),
    **dict.fromkeys(("de:rural", "at:rural"), 100),
    **dict.fromkeys(("ch:rural", "dk:rural", "fi:rural", "fr:rural", "nl:rural", "no:rural"), 80),
    **dict.fromkeys(("be-vlg:rural", "se:rural"), 70),
    **dict.fromkeys(("by:urban", "ru:urban", "za:urban"), 60),
    "be-bru:urban": 30,
}


@lru_cache(maxsize=4_096)
def limit_kmh(text: str) -> float | None:
    """The lowest limit in a `maxspeed`, or None if it names none, as with "signals"."""
    return min(
        filter(None, (_one_kmh(each.strip()) for each in re.split("[;|]", text))), default=None
    )


@lru_cache(maxsize=4_096)
def length_m(text: str) -> float:
    """A height or a width, such as 2.1, 2.1 m or 6'6". It is inf for "none" or "default"."""
    return min(_one_m(each.strip()) for each in text.replace("′", "'").replace("’", "'").split(";"))


def _one_kmh(text: str) -> float | None:
    country, _, kind = text.rpartition(":")
    if stated := re.fullmatch(rf"(?:zone_?)?{_NUMBER}\s*(mph|knots|km/?h|kph|kmph)?", kind):
        unit = stated[2] or ("mph" if country[:2] in _SIGNED_IN_MILES else "km/h")
        kmh = _number(stated[1]) * _SPEED_UNITS.get(unit, 1)
        return kmh if kmh >= 1 else None
    return _NATIONAL_KMH.get(text) or _IMPLIED_KMH.get(kind)


def _one_m(text: str) -> float:
    inches = rf"""(?:{_NUMBER}\s*(?:"|″|”|''|in)?)?"""
    if stated := re.fullmatch(rf"{_NUMBER}\s*(m|met[re]+s?|cm|ft|feet|')?\s*{inches}", text):
        metres = _number(stated[1]) * _LENGTH_UNITS.get(stated[2], 1)
        return metres + 0.0254 * _number(stated[3] or "0") or inf
    return inf


def _number(text: str) -> float:
    return float(text.replace(",", "."))
