"""From the time on the wall to epoch seconds, across both clock changes."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.week import DAY_S

_STEP_S = 900  # clocks change on a quarter of an hour
_AMERICAN = {
    f"{zone}{season}t": (summer - west) * 3_600.0
    for west, zone in enumerate("ecmp", 5)
    for summer, season in enumerate("sd")
}
_EPOCH = datetime.fromtimestamp(0, UTC).replace(tzinfo=None)


def zone_names(time_zone: str) -> dict[str, float]:
    """The offsets of the abbreviations that a time in this zone may end in."""
    names = dict(_AMERICAN if time_zone.startswith(("America", "US", "Canada", "UTC")) else {})
    names |= {"cet": 3_600, "cest": 7_200, "mez": 3_600, "mesz": 7_200}
    names |= {str(each.tzname()).lower(): _offset_s(each) for each in _seasons(time_zone)}
    short = {name[:2]: offset_s for name, offset_s in names.items() if len(name) == 3}  # Hexagon's
    return short | names | dict.fromkeys(["z", "ut", "utc", "gmt"], 0)


def off_meridian(lon: Floats | float, time_zone: str) -> float:
    """How many degrees the places lie from where the zone's noon is noon. 0 for UTC: anywhere."""
    known = np.atleast_1d(lon)[np.isfinite(lon).ravel()]
    if time_zone.removeprefix("Etc/") == "UTC" or not len(known):
        return 0
    meridian = min(map(_offset_s, _seasons(time_zone))) / DAY_S * 360
    return float(np.median(abs((known - meridian + 180) % 360 - 180)))


def both_readings(wall_s: Floats, time_zone: str) -> tuple[Floats, Floats]:
    """The epoch times by the offset before a clock change, and by the one after it.

    They differ only in the hour that the clocks repeat (the first is earlier) or skip (later).
    """
    zone = ZoneInfo(time_zone)

    def offsets_s(walls_s: Floats, fold: int) -> Floats:
        walls = (_EPOCH + timedelta(seconds=each) for each in walls_s.tolist())
        return np.array([_offset_s(wall.replace(tzinfo=zone, fold=fold)) for wall in walls])

    known = np.flatnonzero(~np.isnan(wall_s))
    days, day = np.unique(wall_s[known] // DAY_S * DAY_S, return_inverse=True)
    morning_s, evening_s = offsets_s(days, 0), offsets_s(days + DAY_S, 1)
    before = wall_s.copy()
    before[known] -= morning_s[day]
    after = before.copy()
    changing = known[(morning_s != evening_s)[day]]
    steps, step = np.unique(wall_s[changing] // _STEP_S * _STEP_S, return_inverse=True)
    before[changing] = wall_s[changing] - offsets_s(steps, 0)[step]
    after[changing] = wall_s[changing] - offsets_s(steps, 1)[step]
    return before, after


def by_file_order(early_s: Floats, late_s: Floats) -> Floats:
    """In a file that is in order of time, the repeated hour starts again where time runs back."""
    chosen = early_s.copy()
    doubtful = np.flatnonzero(late_s > early_s)
    steps = np.diff(early_s[~np.isnan(early_s)])
    forward, backward = (steps > 0).sum(), (steps < 0).sum()
    if min(forward, backward) > 0.3 * (forward + backward):
        return chosen
    doubtful = doubtful[:: 1 if forward >= backward else -1]
    for night in np.split(doubtful, np.flatnonzero(abs(np.diff(early_s[doubtful])) > DAY_S) + 1):
        steps = np.diff(early_s[night])
        if (steps < 0).any():
            again = night[steps.argmin() + 1 :]
            chosen[again] = late_s[again]
    return chosen


def by_sequence(early_s: Floats, late_s: Floats) -> Floats:
    """The readings, as [step, row], that keep each row's steps in order and close together."""
    chosen = early_s.copy()
    bound = chosen[0]
    for step in range(1, len(chosen)):
        chosen[step] = np.where(early_s[step] < bound, late_s[step], early_s[step])
        bound = np.fmax(bound, chosen[step])
    bound = np.full(chosen.shape[1], np.nan)
    for step in reversed(range(len(chosen))):
        chosen[step] = np.where(late_s[step] <= bound, late_s[step], chosen[step])
        bound = np.fmin(bound, chosen[step])
    return chosen


def iso_utc(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).isoformat().replace("+00:00", "Z")


def _seasons(time_zone: str) -> list[datetime]:
    return [datetime(2025, month, 1, tzinfo=ZoneInfo(time_zone)) for month in (1, 7)]


def _offset_s(moment: datetime) -> float:
    return (moment.utcoffset() or timedelta()).total_seconds()
