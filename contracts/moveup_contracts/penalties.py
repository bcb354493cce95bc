"""What a response time costs. A penalty never falls as the time grows."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.settings import Settings
from moveup_contracts.settings.planning import TableSettings

Penalty = Callable[[Floats, Floats, TableSettings], Floats]
"""From response times, and by how much each is late."""

SURVIVAL = {"de_maio": (0.679, 0.0044), "valenzuela": (0.113, 0.0041), "waalewijn": (0.04, 0.005)}
"""The a and b of survival = 1 / (1 + exp(a + b·t)), from van Barneveld (2016), 5.28 to 5.30."""


def survival(name: str, response_s: Floats) -> Floats:
    """The chance of surviving a cardiac arrest."""
    a, b = SURVIVAL[name]
    return expit(-(a + b * response_s))


def _lost_quality(response_s: Floats, late_by_s: Floats, table: TableSettings) -> Floats:
    """Service quality is 1 up to its best time, and then half a cosine wave down to 0."""
    part = (response_s - table.quality_best_s) / (table.quality_worst_s - table.quality_best_s)
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(part, 0, 1))


def _mortality(name: str, response_s: Floats, late_by_s: Floats, table: TableSettings) -> Floats:
    return 1 - survival(name, response_s)


def _on_arrival(response_s: Floats, late_by_s: Floats, table: TableSettings) -> Floats:
    """Valenzuela et al. (1997), with CPR and defibrillation both starting on arrival."""
    return expit(-0.260 + (0.106 + 0.139) * response_s / 60)


def _larsen(response_s: Floats, late_by_s: Floats, table: TableSettings) -> Floats:
    """Larsen et al. (1993), with CPR, defibrillation and advanced care all starting on arrival."""
    return 1 - np.maximum(0.67 - (0.023 + 0.011 + 0.021) * response_s / 60, 0)


PENALTIES: dict[str, Penalty] = {
    "coverage": lambda response_s, late_by_s, table: (late_by_s > 0).astype(float),
    "time": lambda response_s, late_by_s, table: response_s,
    "lateness": lambda response_s, late_by_s, table: np.maximum(late_by_s, 0),
    "quality": _lost_quality,
    **{name: partial(_mortality, name) for name in SURVIVAL},
    "valenzuela_on_arrival": _on_arrival,
    "larsen": _larsen,
}


def mix_of(settings: Settings) -> dict[str, float]:
    """The weight of each penalty that `table.penalty` names."""
    chosen = settings.table.penalty
    mix = {chosen: 1.0} if isinstance(chosen, str) else chosen
    for name in mix:
        if name not in PENALTIES:
            raise InputError(f"setting table.penalty: {unknown('penalty', name, PENALTIES)}")
    return {name: weight for name, weight in mix.items() if weight}


def penalty(settings: Settings, response_s: Floats, late_by_s: Floats) -> Floats:
    """What `table.penalty` charges for known response times. `late_by_s` is their standard's."""
    mix, given = mix_of(settings), (response_s, late_by_s, settings.table)
    return np.sum([weight * PENALTIES[name](*given) for name, weight in mix.items()], axis=0)
