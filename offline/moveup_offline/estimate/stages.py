"""How long each stage of a call takes, how that varies, and what else a call costs the fleet."""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.spread import PERCENTILES
from moveup_contracts.status_times import STATUSES, leading_rows
from moveup_offline.estimate.fleet.rules import unit_classes
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.worksheet import Worksheet

_LEAST_SAMPLE, _LEAST_FOR_OWN, _LEAST_FOR_SPREAD = 10, 30, 50
# How many calls' worth the mean and the shape of all priorities count for, in those of one.
_PRIOR_FOR_MEAN, _PRIOR_FOR_SHAPE = 10, 50
_ALONG_S = 60
_IN_VEHICLE_S, _PARKED_S = 120, 1_800  # of rest


@dataclass(frozen=True, eq=False)
class Stage:
    key: str
    values: Floats  # [call], NaN where it is not known
    what: str
    digits: int = 0

    def enter(self, sheet: Worksheet, priority: Ints | None = None) -> None:
        """Enter the mean of all calls, and if there is a `priority` for each call, of each."""
        known = ~np.isnan(self.values)
        if known.sum() < _LEAST_SAMPLE:
            why = "the trace has too few" if known.any() else "the trace does not record it"
            sheet.assume(self.key, why)
            return
        mean = float(self.values[known].mean())
        sheet.measure(self.key, round(mean, self.digits), f"mean of {known.sum():,} {self.what}")
        for key, own in self._by_priority(sheet, self.key, priority):
            value = (own.sum() + _PRIOR_FOR_MEAN * mean) / (len(own) + _PRIOR_FOR_MEAN)
            sheet.measure(key, round(value, self.digits), f"from {len(own):,} {self.what}")

    def enter_spread(self, sheet: Worksheet, priority: Ints) -> None:
        known, key = self.values[~np.isnan(self.values)], f"{self.key.removesuffix('_s')}_spread"
        if len(known) < _LEAST_FOR_SPREAD or not known.any():
            return
        pooled = _percentiles(known)
        basis = f"seconds at the percentiles {', '.join(map(str, PERCENTILES))}"
        sheet.measure(key, np.ceil(pooled).tolist(), basis)
        for own_key, own in self._by_priority(sheet, key, priority):
            if own.any():
                trust = len(own) / (len(own) + _PRIOR_FOR_SHAPE)
                spread = (
                    trust * _percentiles(own) + (1 - trust) * pooled * own.mean() / known.mean()
                )
                sheet.measure(own_key, np.ceil(spread).tolist(), "likewise")

    def _by_priority(
        self, sheet: Worksheet, key: str, priority: Ints | None
    ) -> list[tuple[str, Floats]]:
        """None if the user has stated the value for all calls."""
        if priority is None or sheet.is_stated(key):
            return []
        known = ~np.isnan(self.values)
        each = (
            self.values[known & (priority == at)] for at in range(len(sheet.settings.priorities))
        )
        return [
            (f"priorities.{at}.{key.partition('.')[2]}", own)
            for at, own in enumerate(each)
            if len(own) >= _LEAST_FOR_OWN
        ]


def enter_stages(sheet: Worksheet, region: Region, past: PastCalls) -> None:
    trace, responses = past.trace, past.responses
    chute_s = _capped(past.of_main(responses.en_route_s - responses.dispatched_s))
    in_vehicle, parked = past.rest_s <= _IN_VEHICLE_S, past.rest_s >= _PARKED_S
    if min(in_vehicle.sum(), parked.sum()) >= _LEAST_FOR_OWN and not np.isnan(chute_s).all():
        what = "responses of units just freed"
        Stage("response.chute_on_road_s", _only(in_vehicle, chute_s), what).enter(sheet)
        chute_s = _only(parked, chute_s)
    cancelled = _cancelled(past)
    handover_s = _only(~cancelled, trace.handover_s)
    handovers = Stage("calls.handover_s", _only(handover_s > 0, handover_s), "transports")
    varying = (
        _handling(region, past),
        Stage("response.chute_s", chute_s, "responses"),
        Stage("calls.on_scene_s", _only(~cancelled, trace.on_scene_s), "calls"),
    )
    for stage in varying:
        stage.enter(sheet, past.priority)
        stage.enter_spread(sheet, past.priority)
    handovers.enter(sheet, past.priority)  # its spread is what hospitals and hours leave
    Stage("calls.transport_fraction", np.sign(handover_s), "calls", 3).enter(sheet, past.priority)
    sheet.assume("response.relocation_delay_s", "before a parked unit sets off for another site")
    sheet.assume("response.relocation_factor", "driving without sirens")
    _enter_other_load(sheet, past, cancelled)


def _handling(region: Region, past: PastCalls) -> Stage:
    """A wait for a unit is no part of it, since a replay adds that by itself."""
    delay_s = past.of_main(past.responses.dispatched_s) - past.trace.time_s
    if np.isnan(delay_s).all():  # the export only says when units set off
        delay_s = past.dispatched_s - past.trace.time_s - region.settings.response.chute_s
        delay_s = np.maximum(delay_s, 0)
    if activity := past.activity:
        kind, spare = unit_classes(region, activity), np.zeros(len(delay_s))
        for index, priority in enumerate(region.priorities):
            time_s = past.trace.time_s[own := past.priority == index]
            allowed = activity.free(time_s, np.flatnonzero(priority.may_take[kind]))
            in_all = activity.free(time_s, np.arange(len(kind)))
            spare[own] = np.minimum(allowed, in_all - priority.reserve)
        for least in (3, 2, 1):
            if (unhindered := spare >= least).sum() >= max(_LEAST_FOR_OWN, 0.4 * len(spare)):
                what = "calls that came while a unit was free for them"
                return Stage("response.dispatch_s", _capped(_only(unhindered, delay_s)), what)
    return Stage("response.dispatch_s", _capped(delay_s), "calls, capped at the top 1%")


def _cancelled(past: PastCalls) -> Bools:
    """Sent and freed again, with no status in between, in an export that records arrivals."""
    responses = past.responses
    between_s = np.fmin.reduce(
        [responses.on_scene_s, responses.transporting_s, responses.at_hospital_s]
    )
    none = np.isnan(past.of_main(between_s)) & ~np.isnan(past.of_main(responses.available_s))
    return none & (none.sum() >= _LEAST_SAMPLE) & (2 * none.sum() < len(none))


def _enter_other_load(sheet: Worksheet, past: PastCalls, cancelled: Bools) -> None:
    responses, answered = past.responses, past.main >= 0
    job_s = responses.available_s - np.fmin(responses.dispatched_s, responses.en_route_s)
    if cancelled.any():
        fraction = Stage("calls.cancelled_fraction", _only(answered, cancelled * 1.0), "calls", 3)
        fraction.enter(sheet, past.priority)
        Stage("calls.cancelled_s", _only(cancelled, past.of_main(job_s)), "calls").enter(sheet)
    # The call's durations are those of the unit that took the patient, so the others are extra.
    statuses_s = [getattr(responses, f"{status}_s") for status in STATUSES]
    times_s = np.array([past.trace.time_s[responses.call], *statuses_s])
    others = np.delete(np.arange(len(job_s)), leading_rows(times_s, responses.call))
    if np.isfinite(job_s[others]).sum() >= _LEAST_SAMPLE:
        counts = np.minimum(np.bincount(responses.call[others], minlength=len(answered)), 10.0)
        Stage("calls.second_units", _only(answered, counts), "calls", 3).enter(sheet, past.priority)
        Stage("calls.second_unit_s", job_s[others], "responses").enter(sheet)
        lag_s = responses.dispatched_s - past.dispatched_s[responses.call]
        along = (abs(lag_s) <= _ALONG_S) & ~np.isnan(responses.on_scene_s)
        along[past.main[answered]] = False
        shares = np.bincount(responses.call, along, len(counts)) / np.where(counts, counts, np.nan)
        Stage("calls.second_along", np.minimum(shares, 1), "calls", 2).enter(sheet, past.priority)


def _only(keep: Bools, values: Floats) -> Floats:
    return np.where(keep, values, np.nan)


def _capped(delays_s: Floats) -> Floats:
    """The longest delays are slips of the clock, or waits that were not seen."""
    known_s = delays_s[~np.isnan(delays_s)]
    # With no delay anywhere, two columns are the same time under different names.
    return np.minimum(delays_s, np.quantile(known_s, 0.99) if known_s.any() else np.nan)


def _percentiles(values: Floats) -> Floats:
    """The last is set so that the top 1% keep their mean, which one wild value would not."""
    at = np.percentile(values, PERCENTILES)
    at[-1] = min(at[-1], 2 * values[values >= at[-2]].mean() - at[-2])
    return np.maximum.accumulate(at)
