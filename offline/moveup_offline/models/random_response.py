"""What a response costs on average, when its time is random.

By default it varies as the region's standard says. With `pre_trip_cv` or `travel_cv` it is a
lognormal pre-trip delay plus a normal drive instead (van den Berg, Kommer and Zuzáková, section
4.1). No drive is shorter than 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import ndtr, softmax

from moveup_contracts.arrays import Floats
from moveup_contracts.penalties import PENALTIES
from moveup_contracts.settings import Settings
from moveup_contracts.settings.planning import TableSettings
from moveup_contracts.settings.study import Variation
from moveup_contracts.standard import Standard, Zone
from moveup_contracts.travel import NO_ROUTE_S

_DEVIATIONS = np.linspace(-6, 6, 241)
"""Where a standard normal variable is sampled, to integrate a continuous penalty."""
_DELAY_BINS = 500
_KNOTS_PER_LOG = 500
"""Integrals are taken at drives 0.2% apart. The line between two is off by about 1e-6."""


@dataclass(frozen=True)
class RandomResponse:
    standard: Standard
    table: TableSettings
    pre_trip_cv: float = 0
    travel_cv: float = 0

    def sample_s(self, drive_s: Floats, delay_luck: Floats, drive_luck: Floats) -> Floats:
        """The response times for mean drives, at two standard normal deviations."""
        standard, drive_s = self.standard, self.standard.drive_factor * drive_s
        if self._as_measured:
            delay_s = np.quantile(standard.delays_s(), ndtr(delay_luck))
            return delay_s + drive_s * np.exp(standard.noise * drive_luck - standard.noise**2 / 2)
        delay_s = self.standard.delay_s() * np.exp(self._sigma * delay_luck - self._sigma**2 / 2)
        return delay_s + drive_s * np.maximum(1 + self.travel_cv * drive_luck, 0)

    def known(self, penalty: str, response_s: Floats, zone: Zone = ...) -> Floats:
        return PENALTIES[penalty](response_s, self.standard.late_by_s(response_s, zone), self.table)

    def expected(self, penalty: str, drive_s: Floats) -> Floats:
        """The mean penalty, for mean drives as [..., zone]."""
        fixed = self.known(penalty, self.standard.response_s(drive_s))
        if self._as_measured and not self.standard.varies:
            return fixed
        if self._as_measured and penalty == "coverage":
            return 1 - self.standard.chance(drive_s)
        limits_s, mean = self.standard.zone_limit_s, np.empty(drive_s.shape)
        factor = self.standard.drive_factor
        for zone in np.unique(limits_s, return_index=True)[1].tolist():
            own_s = drive_s[..., alike := limits_s == limits_s[zone]]
            if penalty == "coverage":  # no sampling is fine enough for a jump
                mean[..., alike] = 1 - self._arrives_by(limits_s[zone], own_s * factor)
            else:
                mean[..., alike] = _interpolated(partial(self._mean, penalty, zone), own_s)
        return np.where(drive_s < NO_ROUTE_S, mean, fixed)

    @property
    def _as_measured(self) -> bool:
        return not self._sigma and not self.travel_cv

    @property
    def _sigma(self) -> float:
        """The standard deviation of the delay's logarithm."""
        return float(np.sqrt(np.log1p(self.pre_trip_cv**2))) if self.standard.delay_s() else 0.0

    def _leaves_within(self, left_s: Floats) -> Floats:
        log_ratio = np.log(np.maximum(left_s, 1e-200) / self.standard.delay_s())
        return ndtr(log_ratio / self._sigma + self._sigma / 2)

    def _arrives_within(self, left_s: Floats | float, drive_s: Floats) -> Floats:
        deviation_s = self.travel_cv * drive_s
        chance = ndtr((left_s - drive_s) / np.maximum(deviation_s, 1e-9))
        return np.where(drive_s > 0, chance, 1) * (left_s >= 0)

    def _arrives_by(self, limit_s: float, drive_s: Floats) -> Floats:
        """The convolution (10), over narrow bins of the delay."""
        if not self._sigma:
            return self._arrives_within(limit_s - self.standard.delay_s(), drive_s)
        if not self.travel_cv:
            return self._leaves_within(limit_s - drive_s)
        delays_s = self.sample_s(np.zeros(1), np.linspace(-6, 6, _DELAY_BINS), np.zeros(1))
        edges_s = np.union1d(np.minimum(delays_s, limit_s), np.linspace(0, limit_s, _DELAY_BINS))
        left_s = limit_s - (edges_s[1:] + edges_s[:-1]) / 2
        chances = np.diff(self._leaves_within(edges_s))
        return _interpolated(lambda s: self._arrives_within(left_s, s[:, None]) @ chances, drive_s)

    def _mean(self, penalty: str, zone: int, drive_s: Floats) -> Floats:
        delay_varies = self._sigma or (self._as_measured and np.ptp(self.standard.delays_s()))
        lucks = _DEVIATIONS[:: 5 if delay_varies else 1]
        chances, total = softmax(-(lucks**2) / 2), np.zeros(len(drive_s))
        for luck, chance in zip(lucks, chances, strict=True) if delay_varies else [(0, 1)]:
            sampled_s = self.sample_s(drive_s[:, None], np.array(luck), lucks)
            total += chance * (self.known(penalty, sampled_s, zone) @ chances)
        return total


def random_response(
    settings: Settings, standard: Standard, spread: Variation | None = None
) -> RandomResponse:
    """With a study's `spread`, or else the tables'. What is measured goes before a default."""
    table = settings.table
    if spread is None:
        usual = settings.fractional.pre_trip_cv if table.travel_cv else 0
        pre_trip_cv = usual if table.pre_trip_cv is None else table.pre_trip_cv
        return RandomResponse(standard, table, pre_trip_cv, table.travel_cv)
    if np.ptp(standard.delays_s()) and not spread.model_fields_set & Variation.model_fields.keys():
        return RandomResponse(standard, table)
    if not spread.pre_trip_cv and not spread.travel_cv:
        standard = replace(standard, dispatch_spread=(), chute_spread=(), noise=0)
    return RandomResponse(standard, table, spread.pre_trip_cv, spread.travel_cv)


def _interpolated(function: Callable[[Floats], Floats], drive_s: Floats) -> Floats:
    """A smooth function of the drive, from far fewer values than a large region has drives."""
    below = np.unique(np.floor(_KNOTS_PER_LOG * np.log1p(drive_s / 60)))
    knots_s = 60 * np.expm1(np.union1d(below, below + 1) / _KNOTS_PER_LOG)
    return np.interp(drive_s, knots_s, function(knots_s))
