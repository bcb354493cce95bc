"""Entering the travel times that fit a trace's drives, and checking them on drives held out."""

from dataclasses import dataclass, replace

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_contracts.travel import Travel
from moveup_contracts.week import WEEK_S, hours_of_week
from moveup_offline.estimate.factors import as_rows
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.travel.drive_model import Curve, DriveModel, Rescaling, Speeds
from moveup_offline.estimate.travel.origins import LEAST_DRIVES, Origins, trust_in
from moveup_offline.estimate.worksheet import Worksheet

_FOLDS = 4


@dataclass(frozen=True)
class DriveCheck:
    """The error of the travel times. Each drive is predicted by speeds that did not use it."""

    drives: int
    fitted: bool
    mean_drive_s: float
    mean_error_s: float  # above 0: the region is slower than reality
    mean_absolute_error_s: float
    unfitted_absolute_error_s: float


def unfitted_model(sheet: Worksheet, region: Region, may_scale: bool) -> DriveModel:
    """It leaves alone what the user has stated, and measured times unless `may_scale`."""
    settings = region.settings
    speeds: Speeds = Rescaling() if may_scale else Rescaling(np.zeros(0))
    if region.travel.measured_s is None:
        free = [name for name in Curve.free if not sheet.is_stated(f"travel.{name}")]
        speeds = Curve(settings.travel, tuple(free))
    sirens = np.array([each.sirens for each in settings.priorities] or [True])
    settled = np.array([sheet.is_stated(f"priorities.{at}.sirens") for at in range(len(sirens))])
    return DriveModel(speeds, sirens, settings.response.relocation_factor, settled)


def enter_travel(sheet: Worksheet, region: Region, past: PastCalls, origins: Origins) -> Travel:
    model, known = origins.model, ~np.isnan(origins.length)
    basis, travel = f"fitted to {known.sum():,} drives", region.travel
    if isinstance(model.speeds, Curve):
        for name in model.speeds.free:
            sheet.measure(
                f"travel.{name}", float(f"{getattr(model.speeds.settings, name):.3g}"), basis
            )
    elif travel.measured_s is not None and len(model.speeds.parameters):
        seconds = model.speeds.seconds(travel.measured_s).round(1)
        travel = replace(travel, measured_s=seconds.astype(travel.measured_s.dtype))
    sheet.measure("travel.noise", round(model.noise, 2), "how drives scatter about their mean")
    for index in range(len(region.settings.priorities)):
        key, sirens = f"priorities.{index}.sirens", bool(model.sirens[index])
        if (count := (origins.drives.priority[known] == index).sum()) >= LEAST_DRIVES:
            sheet.measure(key, sirens, f"by the speed of {count:,} drives")
        else:
            sheet.assume(key, "too few drives to tell", sirens)
    if model.no_sirens_factor != region.settings.response.relocation_factor:
        why = "drives to calls without sirens, over those with"
        sheet.measure("response.relocation_factor", round(model.no_sirens_factor, 2), why)
    _enter_traffic(sheet, region, past, model.traffic, basis)
    return replace(travel, curve=sheet.settings.travel)


def checked(unfitted: DriveModel, origins: Origins) -> DriveCheck | None:
    """Drives whose start was guessed from their time would flatter the fit, and are left out."""
    known = ~np.isnan(origins.length)
    if (sure := ~origins.guessed[known]).sum() < LEAST_DRIVES:
        return None
    drives, length = origins.drives.where(known), origins.length[known]
    fold, held_out_s = np.arange(len(drives)) * _FOLDS // len(drives), np.zeros(len(drives))
    for held_out in (fold == each for each in range(_FOLDS)):
        trust = trust_in(~sure[~held_out])
        model = origins.model.with_speeds(drives.where(~held_out), length[~held_out], trust)
        held_out_s[held_out] = model.expected_s(drives, length)[held_out]
    error_s, before_s = (
        held_out_s - drives.drive_s,
        unfitted.expected_s(drives, length) - drives.drive_s,
    )
    means_s = (
        round(each[sure].mean()) for each in (drives.drive_s, error_s, abs(error_s), abs(before_s))
    )
    return DriveCheck(int(sure.sum()), len(unfitted.speeds.parameters) > 0, *means_s)


def _enter_traffic(
    sheet: Worksheet, region: Region, past: PastCalls, traffic: Floats, basis: str
) -> None:
    """Plans go by each period's mean, and a replay by the hour as well."""
    if not np.ptp(traffic.round(2)):
        return
    moment_s = past.trace.time_s[-1] + np.arange(0.0, WEEK_S, 900)
    hour, period = (
        hours_of_week(region.settings.time_zone).values(moment_s),
        region.calendar.values(moment_s),
    )
    calls = np.bincount(past.hour, minlength=len(traffic))[hour] + 1
    means = np.bincount(period, calls * traffic[hour]) / np.maximum(np.bincount(period, calls), 1)
    for index in range(min(len(region.settings.periods), len(means))):
        factor = round(float(np.clip(means[index] or 1, 0.1, 10)), 2)
        sheet.measure(f"periods.{index}.travel_factor", factor, basis)
    of_period = np.ones(len(traffic))
    of_period[hour] = means[period] if region.settings.periods else 1
    sheet.measure("week.traffic", as_rows(traffic / of_period), basis)
