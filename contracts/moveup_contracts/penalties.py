"""What a response time costs. A penalty never falls as the time grows."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit, ndtr

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.settings import Settings

Penalty = Callable[[Floats], Floats]

SURVIVAL = {"de_maio": (0.679, 0.0044), "valenzuela": (0.113, 0.0041), "waalewijn": (0.04, 0.005)}
"""The a and b of survival = 1 / (1 + exp(a + b·t)), from van Barneveld (2016), 5.28 to 5.30."""

_DEVIATIONS = np.linspace(-6, 6, 241)
"""Where a standard normal variable is sampled, to integrate a continuous penalty."""


def survival(name: str, response_s: Floats) -> Floats:
    """The chance of surviving a cardiac arrest."""
    a, b = SURVIVAL[name]
    return expit(-(a + b * response_s))


def quality(response_s: Floats, best_s: float, worst_s: float) -> Floats:
    """Service quality: 1 up to `best_s`, then half a cosine wave down to 0 at `worst_s`."""
    return 0.5 + 0.5 * np.cos(np.pi * np.clip((response_s - best_s) / (worst_s - best_s), 0, 1))


def _coverage(response_s: Floats, settings: Settings) -> Floats:
    return (response_s > settings.response.threshold_s).astype(float)


def _lateness(response_s: Floats, settings: Settings) -> Floats:
    return np.maximum(response_s - settings.response.threshold_s, 0)


def _lost_quality(response_s: Floats, settings: Settings) -> Floats:
    return 1 - quality(response_s, settings.table.quality_best_s, settings.table.quality_worst_s)


def _mortality(name: str, response_s: Floats, settings: Settings) -> Floats:
    return 1 - survival(name, response_s)


PENALTIES: dict[str, Callable[[Floats, Settings], Floats]] = {
    "coverage": _coverage,
    "time": lambda response_s, settings: response_s,
    "lateness": _lateness,
    "quality": _lost_quality,
    **{name: partial(_mortality, name) for name in SURVIVAL},
}


def mix_of(settings: Settings) -> dict[str, float]:
    """The weight of each penalty that `table.penalty` names."""
    chosen = settings.table.penalty
    mix = {chosen: 1.0} if isinstance(chosen, str) else chosen
    for name in mix:
        if name not in PENALTIES:
            raise InputError(f"setting table.penalty: {unknown('penalty', name, PENALTIES)}")
    return {name: weight for name, weight in mix.items() if weight}


def penalty_of(settings: Settings) -> Penalty:
    """The penalty that `table.penalty` names, as a function of known response times."""
    mix = mix_of(settings)
    return lambda response_s: np.sum(
        [weight * PENALTIES[name](response_s, settings) for name, weight in mix.items()], axis=0
    )


def expected_penalty(settings: Settings, response_s: Floats) -> Floats:
    """The penalty of parked units' mean response times, if the drives vary by `table.travel_cv`.

    A drive is normal, and never shorter than 0. The delays before it are fixed.
    """
    if not settings.table.travel_cv:
        return penalty_of(settings)(response_s)
    parts = [
        weight * _mean(name, response_s, settings) for name, weight in mix_of(settings).items()
    ]
    return np.sum(parts, axis=0)


def _mean(name: str, response_s: Floats, settings: Settings) -> Floats:
    response = settings.response
    delay_s = response.dispatch_s + response.chute_s
    deviation_s = settings.table.travel_cv * np.maximum(response_s - delay_s, 0)
    if name == "coverage":
        # No sampling is fine enough for a jump, and it has a closed form.
        late = ndtr((response_s - response.threshold_s) / np.maximum(deviation_s, 1e-9))
        certain = (deviation_s == 0) | (delay_s > response.threshold_s)
        return np.where(certain, _coverage(response_s, settings), late)
    density = np.exp(-(_DEVIATIONS**2) / 2)
    total = np.zeros(response_s.shape)
    for deviations, chance in zip(_DEVIATIONS, density / density.sum(), strict=True):
        sampled_s = np.maximum(response_s + deviations * deviation_s, delay_s)
        total += chance * PENALTIES[name](sampled_s, settings)
    return total
