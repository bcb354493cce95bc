"""Which hospital crews choose, how long the drive there takes, and how long the handover.

The choice is a logit in the drive time, less each hospital's pull. Where the export names no
hospital, the time of the transport says which is likely: expectation-maximisation.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.factors import layered
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.stages import Stage
from moveup_offline.estimate.travel.drive_model import SHORT_S
from moveup_offline.estimate.travel.drives import scenes_of, traffic
from moveup_offline.estimate.worksheet import Worksheet

_LEAST_TRANSPORTS, _LEAST_FOR_CHOICE, _SAMPLE = 30, 200, 4_000
_ROUNDS = 40
_ALWAYS_NEAREST = 0.95
_SURE = 0.8


@dataclass(frozen=True, eq=False)
class HospitalChoice:
    hospital: Ints  # [call], -1 unless it is known or all but sure
    pull_s: Floats  # [hospital]
    choice_s: float  # 0: always the nearest
    factor: float  # a transport's time, over the drive with sirens
    noise: float = 0.3
    transports: int = 0

    def chances(self, drive_s: Floats, real_s: Floats, named: Ints) -> tuple[Floats, Floats]:
        """Of each [transport, hospital], before and after its time and name are taken in."""
        before = softmax((self.pull_s - drive_s) / self.choice_s, axis=1)
        off = np.log((real_s[:, None] + SHORT_S) / (self.factor * drive_s + SHORT_S))
        after = (before + 1e-9) * (np.exp(-((off / self.noise) ** 2) / 2) + 1e-3)
        after[named >= 0] = np.eye(drive_s.shape[1])[named[named >= 0]]
        return before, after / after.sum(axis=1, keepdims=True)


def fit_hospitals(region: Region, past: PastCalls) -> HospitalChoice:
    trace, responses = past.trace, past.responses
    real_s = np.full(len(trace), np.nan)
    np.fmin.at(real_s, responses.call, responses.at_hospital_s - responses.transporting_s)
    calls, hospital = np.flatnonzero(real_s > 0), trace.hospital.copy()
    fit = HospitalChoice(hospital, np.zeros(len(region.hospitals)), 0, 1)
    if not (len(region.hospitals) and len(calls)):
        return fit
    drive_s, named = (
        scenes_of(region, trace).from_s(calls[:, None], region.hospitals.node),
        trace.hospital[calls],
    )
    nearest = drive_s.argmin(axis=1)
    usual_s = drive_s[np.arange(len(calls)), np.where(named >= 0, named, nearest)]
    routed = usual_s < NO_ROUTE_S
    calls, drive_s, named, nearest = calls[routed], drive_s[routed], named[routed], nearest[routed]
    real_s, usual_s = real_s[calls] / traffic(region, trace.time_s[calls]), usual_s[routed]
    hospital[calls] = np.where(named >= 0, named, nearest)
    if len(calls) < _LEAST_TRANSPORTS or not usual_s.any():
        return fit
    fit = replace(fit, factor=real_s.sum() / usual_s.sum(), transports=len(calls))
    if len(calls) < _LEAST_FOR_CHOICE or len(region.hospitals) == 1:
        return fit
    some = slice(None, None, len(calls) // _SAMPLE + 1)
    logit = _logit(fit, drive_s[some], real_s[some], named[some])
    after = logit.chances(drive_s, real_s, named)[1]
    if after[np.arange(len(calls)), nearest].mean() >= _ALWAYS_NEAREST:
        return fit
    hospital[calls] = np.where(after.max(axis=1) >= _SURE, after.argmax(axis=1), -1)
    return logit


def enter_hospitals(sheet: Worksheet, region: Region, past: PastCalls) -> None:
    fit = fit_hospitals(region, past)
    basis = f"{fit.transports:,} transports"
    if fit.transports:
        factor = round(float(np.clip(fit.factor, 0.1, 10)), 2)
        sheet.measure("travel.transport_factor", factor, f"{basis}, over the drive with sirens")
    if fit.choice_s:
        sheet.measure("calls.hospital_choice_s", round(fit.choice_s), f"fitted to {basis}")
    handover_s = np.where(past.trace.handover_s > 0, past.trace.handover_s, np.nan)
    factors = _handover_factors(region, past, fit.hospital, handover_s)
    own = [
        {"id": name}
        | ({"pull_s": round(pull_s)} if fit.choice_s else {})
        | (
            {"handover": hours.tolist() if np.ptp(hours) else [hours[0]]}
            if (hours != 1).any()
            else {}
        )
        for name, pull_s, hours in zip(region.hospitals.ids, fit.pull_s, factors, strict=False)
    ]
    if any(len(each) > 1 for each in own):
        sheet.measure("hospitals", own, f"from {basis}")
    usual_s = handover_s / factors[fit.hospital, past.hour % 24]
    Stage("calls.handover_s", usual_s, "transports").enter_spread(sheet, past.priority)


def _logit(fit: HospitalChoice, drive_s: Floats, real_s: Floats, named: Ints) -> HospitalChoice:
    drive_s = np.minimum(drive_s, drive_s.min(axis=1, keepdims=True) + 7_200)
    fit = replace(fit, choice_s=max(float(drive_s.min(axis=1).mean()) / 3, 10))
    for _ in range(_ROUNDS):
        before, after = fit.chances(drive_s, real_s, named)
        factor = real_s.sum() / (after * drive_s).sum()
        off = np.log((real_s[:, None] + SHORT_S) / (factor * drive_s + SHORT_S))
        noise = max(np.sqrt((after * np.minimum(off**2, 1)).sum() / len(real_s)), 0.05)
        # A step of Newton's method in the logit's slope, and of iterative scaling in its constants.
        mean_s = (before * drive_s).sum(axis=1, keepdims=True)
        step = ((before - after) * drive_s).sum() / ((before * (drive_s - mean_s) ** 2).sum() + 1)
        choice_s = np.clip(fit.choice_s / np.clip(1 + step * fit.choice_s / 2, 0.7, 1.5), 5, 3_600)
        pull = fit.pull_s / fit.choice_s
        pull += np.log((after.sum(axis=0) + 1) / (before.sum(axis=0) + 1)) / 2
        pull_s = np.clip((pull - pull.mean()) * choice_s, -7_200, 7_200)
        fit = replace(fit, pull_s=pull_s, choice_s=float(choice_s), factor=factor, noise=noise)
    return fit


def _handover_factors(region: Region, past: PastCalls, hospital: Ints, times_s: Floats) -> Floats:
    """As [hospital, hour of the call]. A last row is for calls whose hospital is not known."""
    count, known = len(region.hospitals) + 1, ~np.isnan(times_s)
    if known.sum() < _LEAST_FOR_CHOICE:
        return np.ones((count, 24))
    means_s = np.array([each.handover_s for each in region.priorities])
    ratio = (times_s / np.maximum(means_s[past.priority], 1))[known]
    ratio /= ratio.mean()
    cell, cells = (hospital % count * 24 + past.hour % 24)[known], np.arange(count * 24)
    observed, expected = (np.bincount(cell, each, len(cells)) for each in (ratio, None))
    layers = cells % 24, cells // 24, cells // 3, cells
    return layered(observed, expected, float(ratio.var()), *layers).reshape(-1, 24).round(2)
