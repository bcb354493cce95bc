"""The dispatch rules that an export shows: who is never sent, who goes first, and who is kept."""

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_offline.estimate.fleet.activity import Activity
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.worksheet import Worksheet

_LEAST_CALLS = 30
_NEVER, _NEARLY_ALWAYS = 0.05, 0.75  # of what chance would give, and of the way from there to all
_LEAST_HELD, _MOST_RESERVE = 10, 10


def unit_classes(region: Region, activity: Activity) -> Ints:
    return np.array([region.class_of(name) for name in activity.classes])


def enter_rules(sheet: Worksheet, region: Region, past: PastCalls) -> None:
    if not (region.settings.priorities and (activity := past.activity)):
        return
    kind = unit_classes(region, activity)
    known = (past.unit >= 0) & ~np.isnan(past.dispatched_s)
    groups = [np.flatnonzero(kind == each) for each in range(len(region.classes))]
    free = np.array([activity.free(past.dispatched_s, units) for units in groups])  # [class, call]
    staffed = np.array([period.class_units > 0 for period in region.periods])
    names = np.array(region.classes, object)
    for index in range(len(region.priorities)):
        own, key = known & (past.priority == index), f"priorities.{index}"
        sent = kind[past.unit[own]]
        barred, basis = _never_sent(sent, free[:, own]), f"{own.sum():,} calls"
        needs = ~barred & (np.bincount(sent, minlength=len(names)) > 0)
        # Until calls have been seen to wait for a class, it may only be preferred. For the most
        # urgent ones it is safer to take it as needed.
        without = activity.free(past.trace.time_s[own], np.flatnonzero(needs[kind])) == 0
        shown = barred.any() and (not index or without.sum() >= _LEAST_HELD)
        if shown and not needs[-1] and staffed[:, needs].any(axis=1).all():
            others = " or ".join(name or "unclassed" for name in names[barred])
            why = f"{others} units were free, but hardly ever sent to {basis}"
            sheet.propose(f"{key}.needs", names[needs].tolist(), why)
        may_take = sheet.applied(region).priorities[index].may_take
        if (first := _goes_first(sent, free[:, own] * may_take[:, None])) and names[first[0]]:
            why = f"sent to {first[1]:.0%} of the calls for which another class was free too"
            sheet.propose(f"{key}.prefers", [names[first[0]]], why)
        if index and (reserve := _reserve(past, activity, own, np.flatnonzero(may_take[kind]))):
            why = "its calls waited while no more than this many units were free"
            sheet.propose(f"{key}.reserve", min(reserve, region.units - 1), why)


def allowed_shares(region: Region, past: PastCalls, calls: Ints, units: Ints) -> Floats:
    """Of the `units` that were free at each call's dispatch, the share that it could have had."""
    assert past.activity
    kind, time_s = unit_classes(region, past.activity)[units], past.dispatched_s[calls]
    classes = range(len(region.classes))
    free = np.array([past.activity.free(time_s, units[kind == each]) for each in classes]).T
    allowed = allowed_classes(region, past.priority[calls], free)
    return np.maximum((free * allowed).sum(axis=1), 1) / np.maximum(free.sum(axis=1), 1)


def allowed_classes(region: Region, priority: Ints, free: Ints) -> Bools:
    """As [call, class], like `free`: those from which the rules choose. -1 is any priority."""
    anything = np.ones(len(region.classes), bool)
    may_take = np.array([*(each.may_take for each in region.priorities), anything])[priority]
    preferred = np.array([*(each.preferred for each in region.priorities), anything])[priority]
    return np.where((free * preferred).any(axis=1, keepdims=True), preferred, may_take)


def _never_sent(sent: Ints, free: Ints) -> Bools:
    """Only calls with a choice count, and a class that is the last resort is not barred."""
    by_chance = (free / np.maximum(free.sum(axis=0), 1)).sum(axis=1)
    counts = np.bincount(sent, minlength=len(free))
    barred = (by_chance >= _LEAST_CALLS) & (counts <= _NEVER * by_chance)
    only_those = (free[~barred].sum(axis=0) == 0) & (free[barred].sum(axis=0) > 0)
    if barred[sent[only_those]].sum() > max(0.3 * only_those.sum(), 2):
        barred[:] = False
    return barred


def _goes_first(sent: Ints, free: Ints) -> tuple[int, float] | None:
    """The class that nearly always went when there was a choice, and how often it did."""
    for kind, own in enumerate(free):
        choice = (own > 0) & (free.sum(axis=0) > own)
        by_chance = own[choice] / free.sum(axis=0)[choice]
        if (1 - by_chance).sum() >= _LEAST_CALLS:
            share = float((sent[choice] == kind).mean())
            if share - by_chance.mean() >= _NEARLY_ALWAYS * (1 - by_chance.mean()):
                return kind, share
    return None


def _reserve(past: PastCalls, activity: Activity, own: Bools, allowed: Ints) -> int:
    """The most free units at which calls were hardly ever given one, though they were ready."""
    time_s, sent_s = past.trace.time_s[own], past.dispatched_s[own]
    if len(time_s) < _LEAST_CALLS:
        return 0
    everyone = np.arange(len(activity.names))
    ready_s = np.minimum(time_s + np.median(sent_s - time_s), sent_s)
    at_ready = activity.free(ready_s, everyone)[activity.free(ready_s, allowed) > 0]
    at_dispatch = activity.free(sent_s + 0.5, everyone) + 1
    reserve = 0
    for level in range(1, _MOST_RESERVE + 1):
        ready = (at_ready <= level).sum()
        if (at_ready == level).sum() >= _LEAST_HELD:
            given = (at_dispatch == level).sum() / (at_ready == level).sum()
            if given > 0.35 or (at_dispatch <= level).sum() > 0.35 * ready:
                break
            reserve = level
    return reserve
