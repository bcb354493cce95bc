"""When each row's call came in, and when its unit reached each status."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.status_times import CALLED, DISPATCHED, STATUSES
from moveup_contracts.week import DAY_S
from moveup_offline.files.calls.row_fates import OUT_OF_DATES, RowFates
from moveup_offline.files.columns.titles import LOCAL, parse_title
from moveup_offline.files.dates import ORDERS, Stamps, parse_stamps
from moveup_offline.files.local_time import both_readings, by_file_order, by_sequence, zone_names
from moveup_offline.files.numbers import as_cells, is_blank
from moveup_offline.files.sheet import Sheet

_BEFORE_MIDNIGHT_S = 1_800
_STRAY_S = 90 * DAY_S


def read_times(sheet: Sheet, time_zone: str, fates: RowFates) -> Floats:
    """Epoch seconds as [step, row]: the call, and then `STATUSES` if the file has any.

    In a log of statuses, the only other step is the time of the row's own status.
    """
    usual_zone = sheet.options.time_zone or time_zone
    names = zone_names(time_zone) | zone_names(usual_zone)
    steps = ["time", *STATUSES, "at_station"]
    if "status" in sheet:
        steps[1:] = ["status_time"] * (sheet.titles["status_time"] != sheet.titles["time"])
    elif not any(step in sheet for step in steps[1:]):
        steps = ["time"]
    stamps = {each: parse_stamps(sheet.cells(each), names) for each in steps if each in sheet}
    if stamps["time"].undated.any() and "date" in sheet:
        stamps["date"] = parse_stamps(sheet.cells("date"), names)
    order = date_order(sheet, stamps, "date" if "date" in stamps else "time")
    walls_s = {"time": _call_wall_s(sheet, stamps, order)}
    latest_s = walls_s["time"]
    _note_half_days(sheet, latest_s)
    for column in (each for each in steps[1:] if each in sheet):
        walls_s[column], is_none = _status_wall_s(stamps[column], order, walls_s["time"], latest_s)
        _count_unreadable(sheet, column, np.isnan(walls_s[column]) & ~is_none, fates)
        latest_s = np.fmax(latest_s, walls_s[column])
    offsets_s = {column: stamps[column].offset_s for column in walls_s}
    del stamps
    zones = _time_zones(sheet, walls_s, offsets_s, usual_zone, time_zone)
    early_s, late_s = np.full((2, len(steps), len(sheet)), np.nan)
    for column, zone in zones.items():
        step, wall_s, offset_s = steps.index(column), walls_s.pop(column), offsets_s[column]
        is_local = np.isnan(offset_s)
        before_s, after_s = both_readings(np.where(is_local, wall_s, np.nan), zone)
        early_s[step] = np.where(is_local, before_s, wall_s - offset_s)
        late_s[step] = np.fmax(early_s[step], after_s)
        fates.repair(after_s < before_s, "a time in the hour that the clocks skip")
    fates.repair(late_s[0] > early_s[0], "a time in the hour that the clocks repeat")
    early_s[0] = by_file_order(early_s[0], late_s[0])
    doubtful = (late_s > early_s).any(axis=0)
    early_s[:, doubtful] = by_sequence(early_s[:, doubtful], late_s[:, doubtful])
    no_time = is_blank(sheet.cells("time"))
    if "status" not in sheet and "dispatched" in sheet:
        no_time &= ~_timed_by_dispatch(early_s, no_time, fates)
    fates.skip(no_time, "no time")
    fates.skip(np.isnan(early_s[0]), "a time that cannot be read")
    if "status" in sheet:
        return early_s[[0, -1]]
    if "at_station" in sheet:
        early_s[-2] = np.where(np.isnan(early_s[-2]), early_s[-1], early_s[-2])
    return early_s[: len(STATUSES) + 1]


def _timed_by_dispatch(times_s: Floats, no_time: Bools, fates: RowFates) -> Bools:
    """Where crews often leave the call's time out, skipping those rows would hide the demand."""
    delay_s = times_s[DISPATCHED] - times_s[CALLED]
    lacking = no_time & ~np.isnan(times_s[DISPATCHED])
    if lacking.sum() < max(10, len(lacking) / 20) or np.isnan(delay_s).all():
        return np.zeros(len(lacking), bool)
    times_s[CALLED, lacking] = times_s[DISPATCHED, lacking] - np.nanmedian(delay_s)
    fates.repair(lacking, "a missing time of the call was put the median delay before its dispatch")
    return lacking


def _time_zones(
    sheet: Sheet,
    walls_s: Mapping[str, Floats],
    offsets_s: Mapping[str, Floats],
    usual: str,
    local: str,
) -> dict[str, str]:
    """The zone of each column. Where only some name theirs, it may be meant for the others too."""
    named = {}
    for column, offset_s in offsets_s.items():
        zone = parse_title(sheet.titles[column]).time_zone
        if column == "time" and "date" in sheet:
            zone = zone or parse_title(sheet.titles["date"]).time_zone
        if zone:
            named[column] = local if zone == LOCAL else zone
        elif (offset_s == 0).sum() > (~np.isnan(walls_s[column])).sum() / 2:
            named[column] = "UTC"
    filled = [column for column, wall_s in walls_s.items() if not np.isnan(wall_s).all()]
    borders = [pair for pair in pairwise(filled) if (pair[0] in named) != (pair[1] in named)]
    if not borders or sheet.options.time_zone:
        return dict.fromkeys(walls_s, usual) | named
    sample = slice(None, None, len(sheet) // 1_000 + 1)

    def misfit(zone: str) -> tuple[float, float]:
        """The two steps should come in order, and close together."""
        first_s, next_s = (
            both_readings(walls_s[each][sample], named.get(each, zone))[0] for each in borders[0]
        )
        gap_s = (next_s - first_s)[~np.isnan(next_s - first_s)]
        return round(float((gap_s < 0).sum()) / max(len(gap_s), 1)), float(abs(gap_s).sum())

    other = next(named[column] for column in borders[0] if column in named)
    if (zone := min(usual, other, key=misfit)) != usual:
        note(f"only some columns say that they are in {zone}; by their times, all are", sheet.path)
    return dict.fromkeys(walls_s, zone) | named


def keep_between(
    time_s: Floats, since: str | None, until: str | None, time_zone: str, fates: RowFates
) -> None:
    """Skip the calls before `since` and from `until` on, and those with a date that is way off."""
    if fates.kept.sum() >= 20:
        first = np.quantile(time_s[fates.kept], 0.01, method="higher")
        last = np.quantile(time_s[fates.kept], 0.99, method="lower")
        margin_s = max(_STRAY_S, float(last - first))
        is_stray = (time_s < first - margin_s) | (time_s > last + margin_s)
        fates.skip(is_stray, "a date far from all the others")
    if since:
        fates.skip(time_s < moment_s(since, "--since", time_zone), OUT_OF_DATES)
    if until:
        fates.skip(time_s >= moment_s(until, "--until", time_zone), OUT_OF_DATES)


def moment_s(text: str, flag: str, time_zone: str) -> float:
    """The epoch time that a command's `flag` gives in local time."""
    stamps = parse_stamps(as_cells([text.strip()]), zone_names(time_zone))
    if not (stamps.days == stamps.days[0]).all():
        raise InputError(f"{flag} takes a date like 2026-03-01 or 2026-03-01T07:00, not {text!r}")
    wall_s = _wall_s(stamps, 0)
    if np.isnan(stamps.offset_s[0]):
        return float(both_readings(wall_s, time_zone)[0][0])
    return float((wall_s - stamps.offset_s)[0])


def _wall_s(stamps: Stamps, order: int) -> Floats:
    return stamps.days[order].astype(float) * DAY_S + np.nan_to_num(stamps.clock_s)


def _call_wall_s(sheet: Sheet, stamps: Mapping[str, Stamps], order: int) -> Floats:
    own = stamps["time"]
    wall_s = _wall_s(own, order)
    if "date" in stamps:
        midnight_s = stamps["date"].days[order].astype(float) * DAY_S
        wall_s = np.where(own.undated, midnight_s + own.clock_s, wall_s)
    dated = ~np.isnan(wall_s)
    if not dated.any():
        fix = "has no date; name the column that has with --set columns.date=NAME"
        sheet.refuse(own.undated, "time", fix)
        fix = "is not a date and time; if another column is, name it with --set columns.time=NAME"
        sheet.refuse(sheet.cells("time") != "", "time", fix)
    elif np.isnan(own.clock_s[dated]).all() or (dated.sum() >= 10 and not own.clock_s[dated].any()):
        fix = "has no time of day; name the column that has with --set columns.time=NAME"
        sheet.refuse(dated, "time", fix)
    return wall_s


def _note_half_days(sheet: Sheet, wall_s: Floats) -> None:
    hours = (wall_s[~np.isnan(wall_s)] % DAY_S // 3_600).astype(int)
    if len(hours) >= 100 and set(np.flatnonzero(np.bincount(hours))) == set(range(1, 13)):
        note(
            f"all of {sheet.titles['time']!r} lies from 01:00 to 12:59, as on a clock that has "
            "lost its AM and PM; if so, periods, shifts and busy fractions will be wrong, so "
            "export it again",
            sheet.path,
        )


def _status_wall_s(
    stamps: Stamps, order: int, call_wall_s: Floats, latest_s: Floats
) -> tuple[Floats, Bools]:
    """A time of day alone is the first such time after the call, give or take an hour.

    Also gives where 00:00:00 stands for none: unless the step before, `latest_s`, was just then.
    """
    wall_s = _wall_s(stamps, order)
    is_none = (stamps.undated | stamps.has_no_day) & (stamps.clock_s == 0)
    if stamps.undated.any():
        after_s = (stamps.clock_s - call_wall_s + 3_600) % DAY_S - 3_600
        wall_s = np.where(stamps.undated, call_wall_s + after_s, wall_s)
        is_habit = is_none.sum() > max(len(is_none) / 200, 1)
        is_none &= is_habit | ~(abs(wall_s - latest_s) <= _BEFORE_MIDNIGHT_S)
    return np.where(is_none, np.nan, wall_s), is_none


def _count_unreadable(sheet: Sheet, column: str, unread: Bools, fates: RowFates) -> None:
    faulty = unread.copy()
    faulty[unread] = ~is_blank(sheet.cells(column)[unread])
    if unread.all() and faulty.any():
        note(f"the column {sheet.titles[column]!r} holds no times, and is not used", sheet.path)
    else:
        fates.repair(faulty, "a status time that cannot be read was left out")


def date_order(sheet: Sheet, stamps: Mapping[str, Stamps], column: str) -> int:
    """The index in `ORDERS` of the reading that makes dates of the most cells."""
    days = np.concatenate([each.days[:, _is_open(each)] for each in stamps.values()], axis=1)
    if not days.size:
        return 0
    valid = ~np.isnan(days)
    counts = valid.sum(axis=1)
    best = [order for order in range(len(ORDERS)) if counts[order] == counts.max()]
    stated = ORDERS.index(sheet.options.date_order) if sheet.options.date_order else None
    if stated in best:
        return stated
    # With a year of two digits, the wrong reading scatters the days over decades.
    spans = {order: np.nanmax(days[order]) - np.nanmin(days[order]) for order in best}
    best = [order for order in best if spans[order] <= min(spans.values()) + 366]
    fix = "set input.date_order to dmy or mdy"
    own = stamps[column].days
    if best[:2] == [0, 1] and not np.array_equal(days[0], days[1], equal_nan=True):
        cause = f"could have the day or the month first, and no other date tells; {fix}"
        sheet.refuse(abs(own[0] - own[1]) > 0, column, cause)
    if best[0] < 2:
        other = 1 - best[0]
        only, against = (valid[best[0]] & ~valid[other]), (valid[other] & ~valid[best[0]])
        if against.sum() > 0.05 * only.sum():
            if stated is not None:
                return stated
            cause = f"has day and month the other way round from other rows; {fix}"
            sheet.refuse(np.isnan(own[best[0]]) & ~np.isnan(own[other]), column, cause)
    return best[0]


def _is_open(stamps: Stamps) -> Bools:
    """The cells whose date depends on the order."""
    return ~np.isnan(stamps.days).all(axis=0) & (stamps.days != stamps.days[0]).any(axis=0)
