"""From the status times of unit responses to the durations of calls.

`times_s` is [step, row] throughout: the call, and then the statuses in order.
"""

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.groups import first_of_each
from moveup_contracts.week import DAY_S

STATUSES = ("dispatched", "en_route", "on_scene", "transporting", "at_hospital", "available")
CALLED, DISPATCHED, EN_ROUTE, ON_SCENE, TRANSPORTING, AT_HOSPITAL, AVAILABLE = range(7)


def drop_disorder(times_s: Floats) -> Ints:
    """Leave out, in place, as few status times as put each row in order. Gives those rows."""
    latest_s = np.fmax.accumulate(times_s)
    gap_s = times_s[1:] - latest_s[:-1]
    rows = np.flatnonzero(((gap_s < 0) | (gap_s > DAY_S)).any(axis=0))
    faulty_s, each = times_s[:, rows], np.arange(len(rows))
    # The longest chain from the call to each step, and the step before it in that chain.
    length, before = np.full(faulty_s.shape, -np.inf), np.zeros(faulty_s.shape, int)
    length[CALLED] = 0
    for step in range(1, len(faulty_s)):
        gap_s = faulty_s[step] - faulty_s[:step]
        reach = np.where((gap_s >= 0) & (gap_s <= DAY_S), length[:step] + 1, -np.inf)
        length[step], before[step] = reach.max(axis=0), reach.argmax(axis=0)
    keep = np.zeros(faulty_s.shape, bool)
    at = len(length) - 1 - length[::-1].argmax(axis=0)
    for _ in faulty_s:
        keep[at, each] = True
        at = before[at, each]
    times_s[:, rows] = np.where(keep, faulty_s, np.nan)
    return rows


def end_at_next_dispatch(times_s: Floats, unit: Ints) -> Ints:
    """Free, in place, each unit that is sent again while busy. Gives the rows that changed."""
    order = np.lexsort((times_s[DISPATCHED], unit))
    this, following = order[:-1], order[1:]
    next_s = np.where(unit[this] == unit[following], times_s[DISPATCHED, following], np.nan)
    overlaps = (times_s[AVAILABLE, this] > next_s) & (unit[this] >= 0)
    rows = this[overlaps]
    times_s[AVAILABLE, rows] = np.fmax(next_s[overlaps], np.fmax.reduce(times_s[:-1, rows]))
    return rows


def leading_rows(times_s: Floats, call: Ints) -> Ints:
    """For each call, the row of the unit that took the patient, or else of the first to arrive."""
    stays = np.isnan(times_s[TRANSPORTING]) & np.isnan(times_s[AT_HOSPITAL])
    return first_of_each(call, stays, times_s[ON_SCENE], times_s[DISPATCHED])


def durations_s(times_s: Floats) -> tuple[Floats, Floats]:
    """The time on scene and the handover of each row."""
    _, _, _, arrived, left, at_hospital, available = times_s
    transports = ~np.isnan(left) | ~np.isnan(at_hospital)
    on_scene_s = np.where(transports, left, available) - arrived
    # A handover of 0 would mean that there was no transport.
    handover_s = np.maximum(available - at_hospital, 1)
    if not np.isnan(handover_s).all():
        handover_s[transports & np.isnan(handover_s)] = np.nanmedian(handover_s)
    if not np.isnan(arrived).all():
        ends_here = ~transports & ~np.isnan(available)
        handover_s[ends_here] = 0
        on_scene_s[ends_here & np.isnan(arrived)] = 0  # called off on the way
    return on_scene_s, handover_s
