"""What a response is worth, from 0 to 1, when its time is fixed and when it is random.

A random response time is a lognormal pre-trip delay plus a normal drive (van den Berg, Kommer and
Zuzáková, section 4.1). The delay's mean is `dispatch_s` + `chute_s`. No drive is shorter than 0.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from moveup_contracts.arrays import Floats
from moveup_contracts.penalties import quality, survival
from moveup_contracts.settings import Settings
from moveup_contracts.settings.study import Measure, Spread
from moveup_contracts.travel import NO_ROUTE_S

_DEVIATIONS = np.linspace(-6, 6, 49)
"""Where a standard normal variable is sampled, to integrate a continuous measure."""
_CHANCES = np.exp(-(_DEVIATIONS**2) / 2) / np.exp(-(_DEVIATIONS**2) / 2).sum()
_DELAY_BINS = 500
_KNOTS_PER_LOG = 500
"""Integrals are taken at drives 0.2% apart. The line between two is off by about 1e-6."""


def worth(measure: Measure, response_s: Floats, settings: Settings) -> Floats:
    """Being on time, service quality, or the chance of surviving a cardiac arrest."""
    if measure == "coverage":
        return (response_s <= settings.response.threshold_s).astype(float)
    if measure == "quality":
        return quality(response_s, settings.table.quality_best_s, settings.table.quality_worst_s)
    if measure == "larsen":
        # Larsen et al. (1993), with CPR, defibrillation and advanced care all starting on arrival.
        return np.maximum(0.67 - (0.023 + 0.011 + 0.021) * response_s / 60, 0)
    return survival(measure, response_s)


@dataclass(frozen=True)
class RandomResponse:
    settings: Settings
    spread: Spread

    def sample_s(self, drive_s: Floats, delay_luck: Floats, drive_luck: Floats) -> Floats:
        """The response times for mean drives, at two standard normal deviations."""
        delay_s = self._delay_s * np.exp(self._sigma * delay_luck - self._sigma**2 / 2)
        return delay_s + drive_s * np.maximum(1 + self.spread.travel_cv * drive_luck, 0)

    def expected(self, measure: Measure, drive_s: Floats) -> Floats:
        """The mean worth of a response, for each mean drive."""
        if not self._sigma and not self.spread.travel_cv:
            mean = worth(measure, self._delay_s + drive_s, self.settings)
        elif measure != "coverage":
            mean = _interpolated(lambda knots_s: self._mean(measure, knots_s), drive_s)
        elif not self._sigma:
            mean = self._arrives_within(self._threshold_s - self._delay_s, drive_s)
        elif not self.spread.travel_cv:
            mean = self._leaves_within(self._threshold_s - drive_s)
        else:
            mean = _interpolated(self._on_time, drive_s)
        return mean * (drive_s < NO_ROUTE_S)

    @property
    def _threshold_s(self) -> float:
        return self.settings.response.threshold_s

    @property
    def _delay_s(self) -> float:
        return self.settings.response.dispatch_s + self.settings.response.chute_s

    @property
    def _sigma(self) -> float:
        """The standard deviation of the delay's logarithm."""
        return float(np.sqrt(np.log1p(self.spread.pre_trip_cv**2))) if self._delay_s else 0.0

    def _leaves_within(self, left_s: Floats) -> Floats:
        log_ratio = np.log(np.maximum(left_s, 1e-200) / self._delay_s)
        return ndtr(log_ratio / self._sigma + self._sigma / 2)

    def _arrives_within(self, left_s: Floats | float, drive_s: Floats) -> Floats:
        deviation_s = self.spread.travel_cv * drive_s
        chance = ndtr((left_s - drive_s) / np.maximum(deviation_s, 1e-9))
        return np.where(drive_s > 0, chance, 1) * (left_s >= 0)

    def _on_time(self, drive_s: Floats) -> Floats:
        """The convolution (10), over narrow bins of the delay."""
        lucks = np.linspace(-6, 6, _DELAY_BINS)
        edges_s = np.minimum(self.sample_s(np.zeros(1), lucks, np.zeros(1)), self._threshold_s)
        edges_s = np.union1d(edges_s, np.linspace(0, self._threshold_s, _DELAY_BINS))
        left_s = self._threshold_s - (edges_s[1:] + edges_s[:-1]) / 2
        chances = np.diff(self._leaves_within(edges_s))
        return self._arrives_within(left_s, drive_s[:, None]) @ chances

    def _mean(self, measure: Measure, drive_s: Floats) -> Floats:
        total = np.zeros(len(drive_s))
        for luck, chance in zip(_DEVIATIONS, _CHANCES, strict=True) if self._sigma else [(0, 1)]:
            sampled_s = self.sample_s(drive_s[:, None], np.array(luck), _DEVIATIONS)
            total += chance * (worth(measure, sampled_s, self.settings) @ _CHANCES)
        return total


def _interpolated(function: Callable[[Floats], Floats], drive_s: Floats) -> Floats:
    """A smooth function of the drive, from far fewer values than a large region has drives."""
    below = np.unique(np.floor(_KNOTS_PER_LOG * np.log1p(drive_s / 60)))
    knots_s = 60 * np.expm1(np.union1d(below, below + 1) / _KNOTS_PER_LOG)
    return np.interp(drive_s, knots_s, function(knots_s))
