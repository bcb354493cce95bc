"""The priorities in a trace, and their order."""

import numpy as np

from moveup_contracts.arrays import Floats, Ints, Texts
from moveup_contracts.notes import note, some
from moveup_contracts.region import Region
from moveup_contracts.settings import Settings
from moveup_contracts.settings.priorities import MAX_PRIORITIES, folded
from moveup_contracts.trace import Trace
from moveup_contracts.urgency import by_urgency
from moveup_offline.estimate.factors import layered
from moveup_offline.estimate.worksheet import Worksheet

_COMMON = 0.02  # of the calls
_CALLS_TO_PLACE, _CALLS_TO_RANK, _CLEARLY = 10, 100, 1.2
_LONGEST_NAME = 200


def priorities_in(trace: Trace, settings: Settings) -> list[dict[str, str]]:
    """Those that the settings lack, most urgent first. Beside stated ones, only common codes."""
    names, code = _codes(trace.priority)
    known = {folded(code) for each in settings.priorities for code in (each.name, *each.codes)}
    counts = np.bincount(code, minlength=len(names))
    least = _COMMON * len(trace) if known else 0
    new = [
        at
        for at, name in enumerate(names)
        if 0 < len(name) <= _LONGEST_NAME and folded(name) not in known and counts[at] >= least
    ]
    if len(new) + len(settings.priorities) > MAX_PRIORITIES:
        note(
            f"the trace has {len(new):,} codes of priority, and at most {MAX_PRIORITIES} can be "
            'told apart; group them, as in --set \'priorities=[{name="1", codes=["E", "D"]}]\''
        )
        return []
    new = _by_speed(
        [names.index(name) for name in by_urgency(names[at] for at in new)], code, trace
    )
    stated = [folded(name) for name in settings.calls.priorities]
    new.sort(key=lambda at: [*stated, folded(names[at])].index(folded(names[at])))
    if known and new:
        added = some([names[at] for at in new])
        note(f"the trace has priorities that were not given, so they come last: {added}")
    return [{"name": names[at]} for at in new] if known or len(new) > 1 else []


def _codes(cells: Texts) -> tuple[list[str], Ints]:
    """The codes as they are first spelt, and each cell's index among them."""
    spelt: dict[str, str] = {}
    for cell in (distinct := dict.fromkeys(cells.tolist())):
        spelt.setdefault(folded(cell), cell.strip())
    number = {name: at for at, name in enumerate(spelt)}
    index = {cell: number[folded(cell)] for cell in distinct}
    return list(spelt.values()), np.array([index[cell] for cell in cells.tolist()], int)


def _by_speed(order: list[int], code: Ints, trace: Trace) -> list[int]:
    """In some services 1 is the most urgent, and in others the least. The time to dispatch tells,
    or else the response: that can be slow for the worst calls, if few units may take them."""
    counts, sent_s = np.bincount(code), np.full(len(trace), np.nan)
    if responses := trace.responses:
        np.fmin.at(sent_s, responses.call, responses.dispatched_s)
    for times_s in (sent_s - trace.time_s, trace.response_s):
        own_s = {at: times_s[(code == at) & ~np.isnan(times_s)] for at in order}
        # A code with a handful of calls must not come first by luck.
        median_s = {at: np.median(own) for at, own in own_s.items() if len(own) >= _CALLS_TO_PLACE}
        common_s = np.array([s for at, s in median_s.items() if counts[at] >= _CALLS_TO_RANK])
        if len(common_s) and common_s.max() > _CLEARLY * common_s.min():
            if _rises(common_s):
                break
            turned = [at for at in reversed(order) if at in median_s]
            if not _rises(np.array([median_s[at] for at in turned])):
                turned.sort(key=median_s.__getitem__)
            return turned + [at for at in order if at not in median_s]
    return order


def _rises(times_s: Floats) -> bool:
    return bool((np.maximum.accumulate(times_s) <= _CLEARLY * times_s).all())


def enter_priorities(sheet: Worksheet, region: Region, trace: Trace) -> None:
    """Their shares. A standard is the agency's to state, and no export shows it."""
    counts = np.bincount(region.priorities_of(trace.priority), minlength=len(region.priorities))
    for index in range(len(region.settings.priorities)):
        key = f"priorities.{index}"
        if not sheet.is_stated(f"{key}.threshold_s"):
            why = "its threshold_s is that of [response]; state its own, and its target"
            sheet.leave_open(f"{key}.threshold_s", f"{key}.name", why)
        sheet.assume(f"{key}.weight", "what one late call costs, against the other priorities")
        if any(trace.priority):
            share = round(float(counts[index] / len(trace)), 4)
            sheet.measure(f"{key}.share", share, f"{counts[index]:,} calls")
    if region.settings.priorities and any(trace.priority):
        for key, shares in period_shares(region, trace).items():
            sheet.measure(key, shares, "the priorities' shares of its calls")
        unknown = region.priorities_of(trace.priority, unknown=-1) < 0
        if codes := sorted({code or "(none)" for code in trace.priority[unknown]}):
            note(
                f"{unknown.sum():,} calls have no priority of the region's, and count as the most "
                f"urgent; add their codes to one: {some(codes)}"
            )


def period_shares(region: Region, trace: Trace) -> dict[str, dict[str, float]]:
    """The settings for the periods whose mix of priorities differs by more than chance."""
    stated, shape = region.settings.priorities, (len(region.periods), len(region.priorities))
    if shape[0] == 1 or any(each.share is not None for each in stated):
        return {}
    cell = region.calendar.values(trace.time_s) * shape[1] + region.priorities_of(trace.priority)
    counts = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
    expected = np.outer(counts.sum(axis=1) + 1e-9, counts.sum(axis=0)) / len(trace)
    factors = layered(counts.ravel() * 1.0, expected.ravel(), 1, np.arange(counts.size)).reshape(
        shape
    )
    if abs(factors - 1).max() < 0.02:
        return {}
    mixes = expected * factors / (expected * factors).sum(axis=1, keepdims=True)
    return {
        f"periods.{index}.shares": dict(zip((each.name for each in stated), mix, strict=True))
        for index, mix in enumerate(mixes.round(4).tolist())
    }
