"""What a response time costs. A penalty never falls as the time grows."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.settings import Settings

Penalty = Callable[[Floats], Floats]

SURVIVAL = {"de_maio": (0.679, 0.0044), "valenzuela": (0.113, 0.0041), "waalewijn": (0.04, 0.005)}
"""The a and b of survival = 1 / (1 + exp(a + b·t)), from van Barneveld (2016), 5.28 to 5.30."""


def survival(name: str, response_s: Floats) -> Floats:
    """The chance of surviving a cardiac arrest."""
    a, b = SURVIVAL[name]
    return expit(-(a + b * response_s))


def _mortality(name: str, response_s: Floats, threshold_s: float) -> Floats:
    return 1 - survival(name, response_s)


PENALTIES: dict[str, Callable[[Floats, float], Floats]] = {
    "coverage": lambda response_s, threshold_s: (response_s > threshold_s).astype(float),
    "time": lambda response_s, threshold_s: response_s,
    "lateness": lambda response_s, threshold_s: np.maximum(response_s - threshold_s, 0),
    **{name: partial(_mortality, name) for name in SURVIVAL},
}


def penalty_of(settings: Settings) -> Penalty:
    """The penalty that `table.penalty` names, as a function of known response times."""
    chosen = settings.table.penalty
    mix = {chosen: 1.0} if isinstance(chosen, str) else chosen
    for name in mix:
        if name not in PENALTIES:
            raise InputError(f"setting table.penalty: {unknown('penalty', name, PENALTIES)}")
    threshold_s = settings.response.threshold_s
    return lambda response_s: np.sum(
        [weight * PENALTIES[name](response_s, threshold_s) for name, weight in mix.items()], axis=0
    )
