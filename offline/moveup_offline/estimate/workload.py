"""How many units are busy, and how many are on duty."""

from dataclasses import dataclass, field

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.trace import Responses, Trace
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.demand import period_rates
from moveup_offline.estimate.timeline import Timeline
from moveup_offline.files.calls.call_ids import codes

_LEAST_JOBS = 20
_SHIFT_GAP_S = (4 * 3_600, 48 * 3_600)
_LEAST_BUSY, _MOST_BUSY = 0.01, 0.9


@dataclass(frozen=True, eq=False)
class Jobs:
    """The responses whose start and end are known, by unit and then by time. Arrays are [job]."""

    unit: Ints  # -1 where the export names none
    start_s: Floats
    end_s: Floats
    row: Ints = field(default_factory=lambda: np.zeros(0, int))  # among the responses

    @classmethod
    def of(cls, responses: Responses | None) -> "Jobs | None":
        """None if the export leaves too many of them open to go by."""
        if responses is None:
            return None
        start_s = np.fmin(responses.dispatched_s, responses.en_route_s)
        known = np.flatnonzero(responses.available_s >= start_s)
        if len(known) < max(_LEAST_JOBS, 0.8 * len(start_s)):
            return None
        unit = unit_numbers(responses)
        order = known[np.lexsort((start_s[known], unit[known]))]
        return cls(unit[order], start_s[order], responses.available_s[order], order)

    def where(self, keep: Bools) -> "Jobs":
        return Jobs(self.unit[keep], self.start_s[keep], self.end_s[keep], self.row[keep])

    @property
    def name_units(self) -> bool:
        return bool((self.unit >= 0).mean() > 0.9)

    def shifts_s(self) -> tuple[Floats, Floats]:
        return self.openings_s()[1:]

    def openings_s(self) -> tuple[Bools, Floats, Floats]:
        """Which jobs open a shift, and when each shift starts and ends, judged by the jobs alone.

        A shift ends at a wait over six times the unit's usual one, or through an hour of the day
        at which the unit is hardly ever sent. It starts one usual wait before its first job, and
        ends half of one after its last, which often runs late.
        """
        wait_s = np.append(np.nan, np.maximum(self.start_s[1:] - self.end_s[:-1], 0))
        is_first = np.diff(self.unit, prepend=-2) != 0
        wait_s[is_first] = np.nan
        overall_s = _usual_wait_s(wait_s) if not is_first.all() else 0
        own = np.split(wait_s, np.flatnonzero(is_first)[1:])
        usual = [_usual_wait_s(waits) if len(waits) > 10 else overall_s for waits in own]
        usual_s = np.repeat(usual, [len(waits) for waits in own])
        opens: Bools = is_first | (wait_s > np.clip(6 * usual_s, *_SHIFT_GAP_S))
        opens[1:] |= self._waits_through_time_off()
        closes = np.roll(opens, -1)
        margin_s = np.minimum(usual_s, _SHIFT_GAP_S[1] / 6)
        return opens, (self.start_s - margin_s)[opens], (self.end_s + margin_s / 2)[closes]

    def _waits_through_time_off(self) -> Bools:
        """For each job but the first, whether the wait for it spans an hour off."""
        unit = np.unique(self.unit, return_inverse=True)[1]
        sent = np.zeros((unit.max() + 1, 24))  # [unit, hour of the day in UTC]
        np.add.at(sent, (unit, (self.start_s // 3_600 % 24).astype(int)), 1)
        expected = np.outer(sent.sum(axis=1), sent.sum(axis=0)) / sent.sum()
        is_off = (expected >= 5) & (sent < 0.1 * expected)
        off_before = np.cumsum(np.pad(is_off, ((0, 0), (1, 0))), axis=1)

        def hours_off_until(hour: Floats) -> Ints:
            days, rest = np.divmod(hour.astype(int), 24)
            return days * off_before[unit[1:], 24] + off_before[unit[1:], rest]

        first, last = np.ceil(self.end_s[:-1] / 3_600), self.start_s[1:] // 3_600
        return hours_off_until(last) > hours_off_until(first)


def unit_numbers(responses: Responses) -> Ints:
    return np.where(responses.unit == "", -1, codes(responses.unit))


def busy_units(region: Region, trace: Trace, jobs: Jobs | None) -> Floats:
    """The mean number of busy units in each period: counted, or else from the calls' rate."""
    modelled = period_rates(region, trace) * _job_hours(region)
    if jobs is None:
        return modelled
    timeline = Timeline.of(trace.time_s)
    return timeline.by_period(region, timeline.under_way(jobs.start_s, jobs.end_s), modelled)


def busy_fractions(region: Region, busy: Floats) -> dict[str, float]:
    """The settings that follow from the number of busy units in each period."""
    shares = np.array([period.time_share for period in region.periods])
    units = np.array([period.units for period in region.periods])
    fractions = {"fleet": shares @ busy / (shares @ units)}
    if region.settings.periods:
        fractions |= {f"periods.{index}": each for index, each in enumerate(busy / units)}
    return {
        f"{section}.busy_fraction": round(float(np.clip(fraction, _LEAST_BUSY, _MOST_BUSY)), 3)
        for section, fraction in fractions.items()
    }


def _usual_wait_s(waits_s: Floats) -> float:
    """The mean of exponential waits, from their median: the nights off do not move that much."""
    return float(np.nanmedian(waits_s) / np.log(2))


def _job_hours(region: Region) -> Floats:
    """How long a call keeps a unit busy, in each period."""
    hours = []
    for period in region.periods:
        # The nearest site is often empty, so the drive is the mean of the nearest three.
        near_s = np.sort(period.drive_s(region.sites.node, region.zones.node), axis=0)[:3]
        drive_s = np.where(near_s < NO_ROUTE_S, near_s, near_s[0]).mean(axis=0)
        job_s = region.job_s(period, drive_s)
        hours.append(period.demand @ (job_s * (drive_s < NO_ROUTE_S)) / 3_600)
    return np.array(hours)
