"""Time out of service, which no export records.

It shows when a unit that seems free, and that should clearly have gone to a call, is passed over.
"""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_offline.estimate.factors import layered
from moveup_offline.estimate.fleet.rules import allowed_classes, unit_classes
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.travel.drives import scenes_of
from moveup_offline.estimate.worksheet import Worksheet

_MOST_PAIRS = 1_000_000  # of a call and a unit
_CLEAR_LEAD, _CLEAR_LEAD_S = 1.2, 45
_LEAST_CASES, _LEAST_SHARE = 200, 0.015


def enter_out_of_service(
    sheet: Worksheet, region: Region, past: PastCalls, home: Ints, freed_at: Ints
) -> None:
    """`home` is a site or -1 for each unit, and `freed_at` a node for each response."""
    if (home >= 0).all():
        which, (calls, passed_over) = (
            "nearest free unit by far",
            _by_nearness(region, past, home, freed_at),
        )
        usual = 0.0
    else:
        which, (calls, passed_over, usual) = (
            "only free unit of a preferred class",
            _by_class(region, past),
        )
    if len(calls) < _LEAST_CASES or (share := passed_over.mean() - usual) < _LEAST_SHARE:
        return
    hour = past.hour[calls] % 24
    observed, cases = np.bincount(hour, passed_over, 24), np.bincount(hour, minlength=24)
    factors = layered(observed, cases * passed_over.mean(), 1, np.arange(24) // 4, np.arange(24))
    shares = np.minimum(share * factors, 0.5).round(3).tolist()
    basis = f"the {which} was not sent to {passed_over.sum():,} of {len(calls):,} calls"
    sheet.measure("fleet.out_of_service", shares if np.ptp(shares) else shares[:1], basis)
    sheet.assume("fleet.out_of_service_s", "an export does not show how long each spell lasts")


def _by_class(region: Region, past: PastCalls) -> tuple[Ints, Bools, float]:
    """The calls for which one preferred unit was free, whether it was passed over, and how often
    dispatchers break the preference anyway: when there are several."""
    assert past.activity
    kind, free = unit_classes(region, past.activity), np.zeros(len(past.trace), int)
    known, broken = (past.unit >= 0) & ~np.isnan(past.dispatched_s), np.zeros(len(free), bool)
    for index, priority in enumerate(region.priorities):
        own, preferred = known & (past.priority == index), priority.preferred[kind]
        free[own] = past.activity.free(past.dispatched_s[own], np.flatnonzero(preferred))
        broken[own] = ~preferred[past.unit[own]]
    usual = broken[free > 1].sum() / max((free > 1).sum(), 1)
    return np.flatnonzero(free == 1), broken[free == 1], float(usual)


def _by_nearness(region: Region, past: PastCalls, home: Ints, freed_at: Ints) -> tuple[Ints, Bools]:
    """The calls to which one free unit was clearly the nearest, and whether it was passed over."""
    assert past.activity
    calls = np.flatnonzero((past.unit >= 0) & (past.priority >= 0) & ~np.isnan(past.dispatched_s))
    calls = calls[-(_MOST_PAIRS // len(home)) :]
    soonest_s, latest_s = _trips_s(region, past, calls, region.sites.node[home], freed_at)
    kind = unit_classes(region, past.activity)
    free = np.isfinite(soonest_s) @ np.eye(len(region.classes), dtype=int)[kind]
    barred = ~allowed_classes(region, past.priority[calls], free)[:, kind]
    soonest_s[barred] = latest_s[barred] = np.inf
    each, best = np.arange(len(calls)), latest_s.argmin(axis=1)
    soonest_s[each, best] = np.inf
    clear = _CLEAR_LEAD * latest_s[each, best] + _CLEAR_LEAD_S < soonest_s.min(axis=1)
    # A unit that went along with the main one was not passed over.
    units = len(home) + 1
    went = np.isin(calls * units + best, past.responses.call * units + past.activity.unit % units)
    return calls[clear], ~went[clear]


def _trips_s(
    region: Region, past: PastCalls, calls: Ints, home: Ints, freed_at: Ints
) -> tuple[Floats, Floats]:
    """The least and the most that each unit needed, as [call, unit]; infinite if it was not free.
    One that is on its way home is no farther from either end than it has driven, or has to."""
    assert past.activity
    spells, response, time_s = (
        past.activity.spells,
        region.settings.response,
        past.dispatched_s[calls],
    )
    scenes = scenes_of(region, past.trace)
    soonest_s, latest_s = np.full((2, len(calls), len(home)), np.inf)
    for unit, node in enumerate(home):
        if not len(own := np.flatnonzero(spells.unit == unit)):
            continue
        spell = own[np.searchsorted(spells.start_s[own], time_s) - 1]
        free = (spells.start_s[spell] < time_s) & (time_s <= spells.end_s[spell])
        spell, call = spell[free], calls[free]
        start = np.where(spells.after[spell] < 0, node, freed_at[spells.after[spell]])
        way_s = np.where(start < 0, 1_500, region.travel.matrix_s[start, node])
        gone_s = (time_s[free] - spells.start_s[spell]) / response.relocation_factor
        left_s = np.maximum(way_s - gone_s / _CLEAR_LEAD, 0)
        from_home_s = scenes.to_s(np.array([node]), call)
        from_start_s = np.where(start < 0, np.nan, scenes.to_s(np.maximum(start, 0), call))
        chute_s = response.chute_s * (left_s == 0)
        soonest_s[free, unit] = np.fmax(
            np.maximum(from_home_s - left_s, 0), from_start_s - _CLEAR_LEAD * gone_s
        )
        latest_s[free, unit] = (
            np.fmin(from_home_s + left_s, from_start_s + _CLEAR_LEAD * gone_s) + chute_s
        )
    return soonest_s, latest_s
