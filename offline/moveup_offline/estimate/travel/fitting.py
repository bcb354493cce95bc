"""Fitting travel times to the earlier drives of a trace, and checking them on the later ones."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_contracts.settings.importing import TravelSettings
from moveup_contracts.trace import Trace
from moveup_contracts.travel import NO_ROUTE_S, Travel, curve_s
from moveup_offline.estimate.travel.drives import Drives, observed_drives
from moveup_offline.estimate.worksheet import Worksheet

_HELD_OUT = 0.25
_LEAST_TO_FIT, _LEAST_TO_CHECK = 30, 10
_MOST_DRIVES = 50_000
_DRIVES_FOR_FACTOR = 100
_CURVE_BOUNDS = {"speed_kmh": (10, 160), "acceleration_ms2": (0.005, 5)}


@dataclass(frozen=True)
class DriveCheck:
    """The error of the travel times, on drives that were not used for fitting."""

    drives_fitted: int
    drives_held_out: int
    mean_drive_s: float
    mean_error_s: float  # above 0: the region is slower than reality
    mean_absolute_error_s: float
    unfitted_absolute_error_s: float


def fit_travel(
    sheet: Worksheet, region: Region, trace: Trace, may_scale: bool
) -> tuple[Travel, DriveCheck | None]:
    """Fit the curve, or scale measured times if `may_scale`, where there are drives enough."""
    travel = region.travel
    if trace.responses is None:
        return travel, None
    split_s = float(np.quantile(trace.time_s, 1 - _HELD_OUT))
    drives = observed_drives(region, trace, trace.responses, split_s)
    drives = drives.where(_predicted_s(travel, drives) < NO_ROUTE_S)
    drives = drives.where(np.arange(0, len(drives), len(drives) // _MOST_DRIVES + 1))
    earlier, later = drives.where(drives.time_s < split_s), drives.where(drives.time_s >= split_s)
    if len(earlier) < _LEAST_TO_FIT or not (travel.measured_s is None or may_scale):
        earlier, later = drives.where(np.arange(0)), drives
    elif travel.measured_s is None:
        _enter_curve(sheet, earlier)
        travel = replace(travel, curve=sheet.settings.travel)
    else:
        factor = np.float32(_ratio(travel, earlier))
        scaled_s = np.where(travel.measured_s < NO_ROUTE_S, travel.measured_s * factor, NO_ROUTE_S)
        travel = replace(travel, measured_s=np.minimum(scaled_s, NO_ROUTE_S))
    _enter_period_factors(sheet, region, travel, earlier)
    if len(later) < _LEAST_TO_CHECK:
        return travel, None
    factors = np.array(
        [each.travel_factor for each in replace(region, settings=sheet.settings).periods]
    )
    error_s = (
        _predicted_s(travel, later) * factors[region.calendar.values(later.time_s)] - later.drive_s
    )
    unfitted_s = _predicted_s(region.travel, later) - later.drive_s
    means_s = (later.drive_s, error_s, abs(error_s), abs(unfitted_s))
    return travel, DriveCheck(len(earlier), len(later), *(round(float(s.mean())) for s in means_s))


def _predicted_s(travel: Travel, drives: Drives) -> Floats:
    if travel.measured_s is None:
        return curve_s(drives.straight_m, travel.curve)
    return travel.measured_s[drives.origin, drives.destination].astype(float)


def _ratio(travel: Travel, drives: Drives) -> float:
    """Real time over predicted time."""
    ratio = drives.drive_s.sum() / max(_predicted_s(travel, drives).sum(), 1)
    return float(np.clip(ratio, 0.25, 4))


def _enter_curve(sheet: Worksheet, drives: Drives) -> None:
    start = sheet.settings.travel
    free = [name for name in _CURVE_BOUNDS if not sheet.is_stated(f"travel.{name}")]
    if not free:
        return
    first = np.log([getattr(start, name) for name in free])

    def curve(logs: Floats) -> TravelSettings:
        return start.model_copy(update=dict(zip(free, np.exp(logs), strict=True)))

    def residuals(logs: Floats) -> Floats:
        # A slight pull to the defaults settles what the drives leave open, such as the cruising
        # speed when all of them are short.
        errors = (curve_s(drives.straight_m, curve(logs)) - drives.drive_s) / drives.drive_s.mean()
        return np.append(errors, 0.1 * (logs - first))

    bounds = np.log([_CURVE_BOUNDS[name] for name in free]).T
    fitted = curve(least_squares(residuals, first, bounds=bounds, loss="soft_l1").x)
    for name in free:
        value = float(f"{getattr(fitted, name):.3g}")
        sheet.measure(f"travel.{name}", value, f"fitted to {len(drives):,} drives")


def _enter_period_factors(sheet: Worksheet, region: Region, travel: Travel, drives: Drives) -> None:
    period = region.calendar.values(drives.time_s)
    own = [drives.where(period == index) for index in range(len(region.settings.periods))]
    if own and min(map(len, own)) >= _DRIVES_FOR_FACTOR:
        for index, each in enumerate(own):
            factor = round(_ratio(travel, each), 2)
            sheet.measure(f"periods.{index}.travel_factor", factor, f"from {len(each):,} drives")
