"""Which unit to send: this call's chance of being late, weighed against that of later calls.

The most urgent priority gets the quickest unit that may take it. For any other a unit costs

    weight · (CERTAINTY · P(late) + HASTE · trip / limit) + later calls · their weighted loss

By Little's law, as many calls come during one job as there are units busy on average. Freed units
soon mend most of the gap where it stood, but its class stays one short for the whole job. That
costs what the least needed unit of the class covers.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.priorities import Priority
from moveup_service.engine.dispatch_rule import must_wait, trip_s
from moveup_service.engine.fleet import Unit
from moveup_service.engine.motion import NOWHERE
from moveup_service.engine.policy import Situation
from moveup_service.engine.reasons import unit_for

_GAP, _SHORTAGE = 0.3, 0.8
"""How much of a job's later calls meet the gap, and the shortage."""
_JOB_S = 3_000
"""A farther unit is away for longer, by its extra trip over about this."""
_HABIT = 2.5
"""The agency has its reasons for preferring a class, so another must be clearly better."""
_CERTAINTY = 2.0
"""This call is real and later ones are a forecast, so its standard is not given up for a trifle."""
_HASTE = 0.1
"""Minutes matter to a patient even where the standard is met, or missed, either way."""
_HOPELESS = 0.05
"""A call that has waited long, and has no better chance than this, gets the quickest unit too."""
_UNPLACED = "Its position is not known, so its times are a guess"


class WaitingCall(NamedTuple):
    priority: int
    zone: int
    waited_s: float  # since it came in


class Choice(NamedTuple):
    unit: str
    eta_s: float
    on_time: float  # the chance
    coverage_loss: float  # of all calls, while it is away
    reason: str


def ranked(
    situation: Situation, call: WaitingCall, parked: Bools, drive_s: Floats, explain: bool
) -> list[Choice]:
    """The units that the rules allow, best first. The arrays are [free unit]."""
    region = situation.region_map.region
    priority = region.priorities[call.priority]
    if must_wait(priority, situation.classes):
        return []
    standard, eta_s = priority.standard, trip_s(priority, parked, drive_s)
    on_time = standard.chance_after(call.waited_s, drive_s, parked, call.zone)
    lost, cost = _coverage_lost(situation), eta_s
    limit_s, may_take = standard.zone_limit_s[call.zone], priority.may_take[situation.classes]
    overdue = call.waited_s > limit_s / 2 and on_time[may_take].max() < _HOPELESS
    if call.priority and not overdue:
        own = _CERTAINTY * (1 - on_time) + _HASTE * eta_s / limit_s
        if standard.target_mean_s:
            own += eta_s / standard.target_mean_s
        cost = priority.weight * own + _later_calls(situation, priority, lost, eta_s)
    allowed = np.flatnonzero(may_take)
    guessed = np.array([_was_never_placed(unit) for unit in situation.free])
    keys = eta_s, cost.round(9), guessed
    order = allowed[np.lexsort([key[allowed] for key in keys])].tolist()
    choices = [
        Choice(situation.free[u].id, eta_s.item(u), on_time.item(u), float(lost[:, u].sum()), "")
        for u in order
    ]
    if not explain:
        return choices
    quickest = choices[order.index(min(order, key=lambda u: (guessed[u], eta_s[u])))]
    needed = unit_for(priority, region)
    return [
        c._replace(reason=_UNPLACED if guessed[u] else _reason(c, choices[0], quickest, needed))
        for u, c in zip(order, choices, strict=True)
    ]


def _was_never_placed(unit: Unit) -> bool:
    """Then only the engine's own advice says where it is."""
    return unit.lat is None and unit.posted_s == -inf and not unit.own_home


def _later_calls(situation: Situation, priority: Priority, lost: Floats, eta_s: Floats) -> Floats:
    """The late calls to come if a unit takes this one, each by its weight. As [unit]."""
    period, classes = situation.schedule.map.period, np.array(situation.classes)
    gap = np.array([each.weight for each in situation.region_map.region.priorities]) @ lost
    shortage = np.where(classes[:, None] == classes, gap, np.inf).min(axis=1)
    calls = period.units * period.busy_fraction * (1 + (eta_s - eta_s.min()) / _JOB_S)
    against_habit = priority.preferred.any() & ~priority.preferred[classes]
    return calls * (_GAP * gap + _SHORTAGE * shortage) * np.where(against_habit, _HABIT, 1)


def _coverage_lost(situation: Situation) -> Floats:
    """Without each free unit, as [priority, unit]. One with no site counts at the nearest."""
    where, classes = situation.schedule.map, situation.classes
    sites = [
        int(where.to_site_s[node].argmin()) if site == NOWHERE else site
        for node, site in zip(situation.nodes, situation.sites, strict=True)
    ]
    may_take = np.array([each.may_take for each in situation.region_map.region.priorities])
    return (where.lost(where.in_reach(sites, classes))[:, sites] * may_take[:, classes]).round(7)


def _reason(choice: Choice, best: Choice, quickest: Choice, needed: str) -> str:
    slower_s = choice.eta_s - quickest.eta_s
    slower = f"{slower_s / 60:.0f} min" if slower_s >= 90 else f"{slower_s:.0f} s"
    if choice is quickest:
        return f"The quickest {needed}" + (", but later calls need it more" * (choice is not best))
    if choice is best:
        return f"{slower} slower than {quickest.unit}, which later calls need more"
    return f"{slower} slower than {quickest.unit}"
