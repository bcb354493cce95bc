"""A drive's time: a rising function of its length, times its priority's, its hour's and luck."""

from dataclasses import dataclass, field, replace
from typing import Protocol, Self

import numpy as np
from scipy.optimize import least_squares

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.travel import NO_ROUTE_S, curve_s
from moveup_offline.estimate.factors import through_the_week
from moveup_offline.estimate.travel.drives import Drives

SHORT_S = 60
"""Added to both times of a ratio, so that a drive of next to nothing does not sway it."""

_CURVE_BOUNDS = {"speed_kmh": (10, 160), "acceleration_ms2": (0.005, 5)}
_TYPICAL_S = 400
_LEAST_FOR_PRIORITY, _LEAST_FOR_HOURS = 15, 300
_SLOWER = 1.06
_STRAY = 0.03  # the share of drives whose time says nothing: a late button, or a wrong start


class Speeds(Protocol):
    """Seconds with sirens for each length, by some parameters that a fit may change."""

    @property
    def parameters(self) -> Floats: ...

    @property
    def bounds(self) -> Floats:
        """As [lower or upper, parameter]."""

    def with_parameters(self, values: Floats) -> Self: ...

    def seconds(self, length: Floats) -> Floats: ...


@dataclass(frozen=True)
class Curve:
    settings: TravelSettings
    free: tuple[str, ...] = tuple(_CURVE_BOUNDS)

    @property
    def parameters(self) -> Floats:
        return np.log([getattr(self.settings, name) for name in self.free])

    @property
    def bounds(self) -> Floats:
        return np.log([_CURVE_BOUNDS[name] for name in self.free]).T

    def with_parameters(self, values: Floats) -> Self:
        update = dict(zip(self.free, np.exp(values).tolist(), strict=True))
        return replace(self, settings=self.settings.model_copy(update=update))

    def seconds(self, length: Floats) -> Floats:
        return curve_s(length, self.settings)


@dataclass(frozen=True, eq=False)
class Rescaling:
    """Routed times: with a time to start and stop, scaled, and bent, since long drives use the
    fast roads. Without parameters they stay as they are."""

    parameters: Floats = field(default_factory=lambda: np.zeros(3))

    @property
    def bounds(self) -> Floats:
        return np.array([[-1e-9, -1.5, -0.3], [0.6, 1.5, 0.3]])

    def with_parameters(self, values: Floats) -> Self:
        return replace(self, parameters=values)

    def seconds(self, length: Floats) -> Floats:
        if not self.parameters.any():
            return length
        start, scale, bend = self.parameters
        fitted = _TYPICAL_S * (start + np.exp(scale) * (length / _TYPICAL_S) ** (1 + bend))
        return np.where(
            (length > 0) & (length < NO_ROUTE_S), np.minimum(fitted, NO_ROUTE_S), length
        )


@dataclass(frozen=True, eq=False)
class DriveModel:
    speeds: Speeds
    sirens: Bools  # [priority]
    no_sirens_factor: float
    settled: Bools  # [priority], whether the user has said if it has sirens
    traffic: Floats = field(default_factory=lambda: np.ones(7 * 24))  # [hour of the week]
    noise: float = 0.4

    def factors(self, drives: Drives) -> Floats:
        slowness = np.where(self.sirens, 1, self.no_sirens_factor)
        return np.append(slowness, 1)[drives.priority] * self.traffic[drives.hour]

    def expected_s(self, drives: Drives, length: Floats) -> Floats:
        """`length` is [drive] or [drive, site]."""
        return (self.speeds.seconds(length).T * self.factors(drives)).T

    def likelihood(self, drives: Drives, length: Floats) -> Floats:
        """Of each drive's time, had it that length."""
        off = np.log((self.expected_s(drives, length).T + SHORT_S) / (drives.drive_s + SHORT_S)).T
        spread = max(0.87 * self.noise, 0.05)  # what is left of it, with `SHORT_S` added
        return np.exp(-((off / spread - spread / 2) ** 2) / 2) / spread + _STRAY

    def fitted(self, drives: Drives, length: Floats, trust: Floats, hours: float) -> "DriveModel":
        """Each part in turn, given the others, on drives of a known length. `trust` is [drive]."""
        model = self._with_sirens(drives, length).with_speeds(drives, length, trust)
        expected_s = model.expected_s(drives, length)
        real_s = _without_slips(drives.drive_s, expected_s)
        # The mean of a lognormal factor with this spread is 1, and its variance that of the errors.
        weight = trust / (expected_s + SHORT_S)
        variance = float(weight @ (real_s - expected_s) ** 2 / (weight @ expected_s**2 + 1))
        model = replace(model, noise=min(float(np.sqrt(np.log1p(variance))), 1))
        if len(drives) < _LEAST_FOR_HOURS:
            return model
        usual_s = expected_s / model.traffic[drives.hour]
        observed, expected = (np.bincount(drives.hour, each, 7 * 24) for each in (real_s, usual_s))
        variance *= (usual_s**2).sum() / usual_s.sum()
        expected *= observed.sum() / expected.sum()
        return replace(model, traffic=through_the_week(observed, expected, variance, hours))

    def with_speeds(self, drives: Drives, length: Floats, trust: Floats) -> "DriveModel":
        first, factors = self.speeds.parameters, self.factors(drives)
        if not len(first):
            return self
        before_s = self.expected_s(drives, length)
        before_s = before_s * np.median(drives.drive_s / (before_s + 1))
        real_s = _without_slips(drives.drive_s, before_s)
        weight = np.sqrt(trust / (before_s + SHORT_S) / real_s.mean())

        def residuals(values: Floats) -> Floats:
            errors_s = self.speeds.with_parameters(values).seconds(length) * factors - real_s
            # The mean has to be right, since the fleet's load follows from it. A slight pull to
            # the start settles what is left open, such as the top speed when all drives are short.
            bias = 5 * (trust @ errors_s) / real_s.mean() / np.sqrt(trust.sum())
            return np.concatenate([errors_s * weight, [bias], 0.3 * (values - first)])

        low, high = self.speeds.bounds
        start = np.clip(first + 0.01, low + 1e-6, high - 1e-6)
        values = least_squares(residuals, start, bounds=(low, high), ftol=1e-5).x
        return replace(self, speeds=self.speeds.with_parameters(values))

    def _with_sirens(self, drives: Drives, length: Floats) -> "DriveModel":
        """The priorities that are clearly slower than the more urgent ones have no sirens."""
        usual_s = self.speeds.seconds(length) * self.traffic[drives.hour]
        real_s = _without_slips(drives.drive_s, usual_s * np.median(drives.drive_s / (usual_s + 1)))
        known, count = drives.priority >= 0, len(self.sirens)
        sums = [
            np.bincount(drives.priority[known], each[known], count) for each in (real_s, usual_s)
        ]
        calls = np.bincount(drives.priority[known], minlength=count)
        sirens = self.sirens | ~self.settled

        def slowness(slow: Bools, fast: Bools) -> float:
            if min(calls[slow].sum(), calls[fast].sum()) < _LEAST_FOR_PRIORITY:
                return np.nan
            real, usual = (each[slow].sum() / max(each[fast].sum(), 1) for each in sums)
            return float(real / max(usual, 1e-9))

        for index in np.flatnonzero(~self.settled):
            this, fast = np.arange(count) == index, sirens & (np.arange(count) < index)
            error = self.noise * np.sqrt(1 / max(calls[index], 1) + 1 / max(calls[fast].sum(), 1))
            ratio = slowness(this, fast)
            if np.isnan(ratio):  # too few to tell, so like the priority before it
                sirens[index] = sirens[index - 1] if index else True
            else:
                sirens[index] = ratio < max(_SLOWER, 1 + 2.5 * error)
        factor = np.nan_to_num(slowness(~sirens, sirens), nan=self.no_sirens_factor)
        return replace(self, sirens=sirens, no_sirens_factor=float(np.clip(factor, 1, 4)))


def _without_slips(real_s: Floats, expected_s: Floats) -> Floats:
    """A crew that forgets to press "on scene" leaves a drive of any length."""
    return np.minimum(real_s, 4 * (expected_s + SHORT_S))
