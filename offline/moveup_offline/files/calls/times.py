"""When each row's call came in, and when its unit reached each status."""

import re
from collections.abc import Mapping

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.week import DAY_S
from moveup_offline.files.calls.columns import STATUSES
from moveup_offline.files.calls.row_fates import OUT_OF_DATES, RowFates
from moveup_offline.files.dates import ORDERS, Stamps, parse_stamps
from moveup_offline.files.local_time import both_readings, by_file_order, by_sequence, zone_names
from moveup_offline.files.numbers import as_cells, is_blank
from moveup_offline.files.sheet import Sheet

_STRAY_S = 90 * DAY_S


def read_times(sheet: Sheet, time_zone: str, fates: RowFates) -> Floats:
    """Epoch seconds as [step, row]: the call, and then `STATUSES` if the file has any."""
    names = zone_names(time_zone)
    stamps = {"time": parse_stamps(sheet.cells("time"), names)}
    wanted = [*STATUSES, "date"] if stamps["time"].undated.any() else STATUSES
    stamps |= {each: parse_stamps(sheet.cells(each), names) for each in wanted if each in sheet}
    order = _date_order(sheet, stamps)
    call_wall_s = _call_wall_s(sheet, stamps, order)
    steps = ["time", *STATUSES] if set(stamps) & set(STATUSES) else ["time"]
    early_s, late_s = np.full((2, len(steps), len(sheet)), np.nan)
    for step, column in enumerate(steps):
        if column not in stamps:
            continue
        own = stamps.pop(column)
        wall_s = _status_wall_s(own, order, call_wall_s) if step else call_wall_s
        if step:
            _count_unreadable(sheet, column, np.isnan(wall_s), fates)
        if re.search(r"(?<![a-z])(utc|gmt)\)?$", sheet.titles[column].lower()):
            np.nan_to_num(own.offset_s, copy=False)
        is_local = np.isnan(own.offset_s)
        before_s, after_s = both_readings(np.where(is_local, wall_s, np.nan), time_zone)
        early_s[step] = np.where(is_local, before_s, wall_s - own.offset_s)
        late_s[step] = np.fmax(early_s[step], after_s)
        fates.repair(after_s < before_s, "a time in the hour that the clocks skip")
    fates.repair(late_s[0] > early_s[0], "a time in the hour that the clocks repeat")
    early_s[0] = by_file_order(early_s[0], late_s[0])
    doubtful = (late_s > early_s).any(axis=0)
    early_s[:, doubtful] = by_sequence(early_s[:, doubtful], late_s[:, doubtful])
    fates.skip(is_blank(sheet.cells("time")), "no time")
    fates.skip(np.isnan(early_s[0]), "a time that cannot be read")
    return early_s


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
    elif np.isnan(own.clock_s[dated]).all():
        fix = "has no time of day; name the column that has with --set columns.time=NAME"
        sheet.refuse(dated, "time", fix)
    return wall_s


def _status_wall_s(stamps: Stamps, order: int, call_wall_s: Floats) -> Floats:
    """A time of day alone is the first such time after the call, give or take an hour."""
    if not stamps.undated.any():
        return _wall_s(stamps, order)
    after_s = (stamps.clock_s - call_wall_s + 3_600) % DAY_S - 3_600
    return np.where(stamps.undated, call_wall_s + after_s, _wall_s(stamps, order))


def _count_unreadable(sheet: Sheet, column: str, unread: Bools, fates: RowFates) -> None:
    faulty = unread.copy()
    faulty[unread] = ~is_blank(sheet.cells(column)[unread])
    if unread.all() and faulty.any():
        note(f"the column {sheet.titles[column]!r} holds no times, and is not used", sheet.path)
    else:
        fates.repair(faulty, "a status time that cannot be read was left out")


def _date_order(sheet: Sheet, stamps: Mapping[str, Stamps]) -> int:
    """The index in `ORDERS` of the reading that makes dates of the most cells."""
    column = "date" if "date" in stamps else "time"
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
