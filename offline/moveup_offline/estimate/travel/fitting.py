"""Fitting travel times to the drives in a trace, and checking them on drives that were held out."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_contracts.trace import Responses, Trace
from moveup_contracts.travel import NO_ROUTE_S, Travel, curve_s
from moveup_offline.estimate.travel.drives import Drives, observed_drives
from moveup_offline.estimate.worksheet import Worksheet

_FOLDS = 4
_LEAST_DRIVES, _MOST_DRIVES = 30, 50_000
_DRIVES_FOR_FACTOR = 100
_CURVE_BOUNDS = {"speed_kmh": (10, 160), "acceleration_ms2": (0.005, 5)}


@dataclass(frozen=True)
class DriveCheck:
    """The error of the travel times. Each drive is predicted by a fit that did not use it."""

    drives: int
    fitted: bool
    mean_drive_s: float
    mean_error_s: float  # above 0: the region is slower than reality
    mean_absolute_error_s: float
    unfitted_absolute_error_s: float


@dataclass(frozen=True)
class _Fit:
    travel: Travel
    scale: float = 1

    def drive_s(self, drives: Drives) -> Floats:
        if self.travel.measured_s is None:
            return curve_s(drives.straight_m, self.travel.curve)
        return self.scale * self.travel.measured_s[drives.origin, drives.destination].astype(float)

    def ratio(self, drives: Drives) -> float:
        """Real time over predicted time."""
        return float(np.clip(drives.drive_s.sum() / max(self.drive_s(drives).sum(), 1), 0.25, 4))


def fit_travel(
    sheet: Worksheet, region: Region, trace: Trace, responses: Responses, may_scale: bool
) -> tuple[Travel, DriveCheck | None]:
    """Fit the curve, or scale measured times if `may_scale`, where there are drives enough."""
    unfitted = _Fit(region.travel)
    drives = observed_drives(region, trace, responses)
    drives = drives.where(unfitted.drive_s(drives) < NO_ROUTE_S)
    drives = drives.where(np.argsort(drives.time_s)[:: len(drives) // _MOST_DRIVES + 1])
    if len(drives) < _LEAST_DRIVES:
        return region.travel, None
    is_curve = region.travel.measured_s is None
    free = [name for name in _CURVE_BOUNDS if is_curve and not sheet.is_stated(f"travel.{name}")]

    def fit_to(some: Drives) -> _Fit:
        if is_curve:
            return _Fit(_fitted_curve(region.travel, free, some)) if free else unfitted
        return replace(unfitted, scale=unfitted.ratio(some)) if may_scale else unfitted

    fit, held_out_s = fit_to(drives), _held_out_s(drives, fit_to)
    for name in free:
        value = getattr(fit.travel.curve, name)
        sheet.measure(f"travel.{name}", value, f"fitted to {len(drives):,} drives")
    _enter_period_factors(sheet, region, fit, drives)
    error_s = held_out_s - drives.drive_s
    # The mean of a lognormal factor with this spread is 1, and its variance that of the errors.
    noise = np.sqrt(np.log1p((error_s**2).sum() / max((held_out_s**2).sum(), 1)))
    sheet.measure("travel.noise", min(round(float(noise), 2), 1), "how drives scatter, for replays")
    means_s = drives.drive_s, error_s, abs(error_s), abs(unfitted.drive_s(drives) - drives.drive_s)
    check = DriveCheck(len(drives), fit is not unfitted, *(round(each.mean()) for each in means_s))
    travel = replace(fit.travel, curve=sheet.settings.travel)
    if (seconds := travel.measured_s) is not None:
        seconds[seconds < NO_ROUTE_S] *= fit.scale
    return travel, check


def enter_transport_factor(
    sheet: Worksheet, region: Region, trace: Trace, responses: Responses
) -> None:
    """Patients are often driven without sirens, and past the nearest hospital."""
    real_s = responses.at_hospital_s - responses.transporting_s
    call = responses.call[real_s > 0]
    to_hospital_s = region.travel.between(region.zones.node, region.hospitals.node)
    with_nearest_s = np.column_stack([to_hospital_s, to_hospital_s.min(axis=1)])
    modelled_s = with_nearest_s[trace.zone[call], trace.hospital[call]]
    routed = modelled_s < NO_ROUTE_S
    if routed.sum() >= _LEAST_DRIVES and modelled_s[routed].any():
        factor = np.clip(real_s[real_s > 0][routed].sum() / modelled_s[routed].sum(), 0.1, 10)
        basis = f"{routed.sum():,} transports, over the drive with sirens"
        sheet.measure("travel.transport_factor", round(float(factor), 2), basis)


def _held_out_s(drives: Drives, fit_to: Callable[[Drives], _Fit]) -> Floats:
    """Predict each quarter of the trace from the other three."""
    fold = np.arange(len(drives)) * _FOLDS // len(drives)
    return np.concatenate(
        [fit_to(drives.where(fold != k)).drive_s(drives.where(fold == k)) for k in range(_FOLDS)]
    )


def _fitted_curve(travel: Travel, free: list[str], drives: Drives) -> Travel:
    first = np.log([getattr(travel.curve, name) for name in free])
    # A crew that forgets to press "on scene" leaves a drive of any length.
    real_s = np.minimum(drives.drive_s, np.quantile(drives.drive_s, 0.99))

    def residuals(logs: Floats) -> Floats:
        curve = travel.curve.model_copy(update=dict(zip(free, np.exp(logs), strict=True)))
        errors = (curve_s(drives.straight_m, curve) - real_s) / real_s.mean()
        # The mean has to be right, since the fleet's load follows from it. A slight pull to the
        # defaults settles what is left open, such as the cruising speed when all drives are short.
        bias = 5 * errors.sum() / np.sqrt(len(errors))
        return np.concatenate([errors, [bias], 0.1 * (logs - first)])

    bounds = np.log([_CURVE_BOUNDS[name] for name in free]).T
    values = np.exp(least_squares(residuals, first, bounds=bounds).x)
    fitted = {name: float(f"{value:.3g}") for name, value in zip(free, values, strict=True)}
    return replace(travel, curve=travel.curve.model_copy(update=fitted))


def _enter_period_factors(sheet: Worksheet, region: Region, fit: _Fit, drives: Drives) -> None:
    period = region.calendar.values(drives.time_s)
    own = [drives.where(period == index) for index in range(len(region.settings.periods))]
    if own and min(map(len, own)) >= _DRIVES_FOR_FACTOR:
        for index, each in enumerate(own):
            factor = round(fit.ratio(each) / fit.ratio(drives), 2)
            sheet.measure(f"periods.{index}.travel_factor", factor, f"from {len(each):,} drives")
