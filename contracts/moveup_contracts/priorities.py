"""Kinds of call and classes of unit. A region that states none has one of each."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.settings import Settings
from moveup_contracts.settings.priorities import PrioritySettings, folded
from moveup_contracts.spread import Spread
from moveup_contracts.standard import Standard

ANY_CALL = "all"
"""The name of the only priority of a region that defines none."""

UNCLASSED = -1
"""The last class, whose name is "": a unit of no known class. It meets no priority's `needs`."""

_OF_RESPONSE = "dispatch_s", "chute_s", "dispatch_spread", "chute_spread"
_OF_CALLS = "on_scene_s", "on_scene_spread", "transport_fraction", "handover_s", "handover_spread"
_OF_LOAD = "cancelled_fraction", "second_units", "second_along"


@dataclass(frozen=True, eq=False)
class Priority:
    """A kind of call, with the region's defaults filled in."""

    name: str
    standard: Standard
    weight: float
    may_take: Bools  # [class]
    preferred: Bools  # [class]
    reserve: int
    dispatch_s: float  # as it is, whether or not it is on the standard's clock
    chute_s: float
    on_scene_s: float
    transport_fraction: float
    handover_s: float
    cancelled_fraction: float
    second_units: float
    second_along: float
    on_scene_spread: Spread
    handover_spread: Spread
    dispatch_spread: Spread
    chute_spread: Spread


def stated_priorities(settings: Settings) -> tuple[PrioritySettings, ...]:
    return settings.priorities or (PrioritySettings(name=ANY_CALL),)


def classes_of(settings: Settings, rostered: Iterable[str]) -> tuple[str, ...]:
    """Every class that a region names, as it is first spelt and in order of name, and then ""."""
    names = [*rostered, *settings.fleet.classes]
    names += [name for each in settings.periods for name in each.classes]
    names += [name for each in settings.priorities for name in each.needs + each.prefers]
    spelt = {folded(name): name for name in reversed(names) if name}
    return (*(spelt[name] for name in sorted(spelt)), "")


def priority_from(
    own: PrioritySettings, settings: Settings, classes: Sequence[str], zones: Mapping[str, int]
) -> Priority:
    response = settings.response

    def stated(key: str, section: object = response) -> Any:
        return getattr(section if getattr(own, key) is None else own, key)

    def among(names: Sequence[str]) -> Bools:
        return np.array([folded(name) in map(folded, names) for name in classes])

    limit_s = np.full(len(zones), stated("threshold_s"), float)
    for area in reversed(settings.areas):
        if (area_s := area.limit_s(own.name)) is not None:
            limit_s[[zones[zone] for zone in area.zones]] = area_s
    standard = Standard(
        stated("threshold_s"),
        limit_s,
        stated("dispatch_s"),
        stated("chute_s"),
        response.clock_start,
        1 if own.sirens else response.relocation_factor,
        stated("target"),
        stated("target_mean_s"),
        stated("dispatch_spread"),
        stated("chute_spread"),
        settings.travel.noise,
    )
    may_take = among(own.needs or classes)
    return Priority(
        own.name,
        standard,
        own.weight,
        may_take,
        may_take & among(own.prefers),
        own.reserve,
        **{key: stated(key) for key in _OF_RESPONSE},
        **{key: stated(key, settings.calls) for key in _OF_CALLS + _OF_LOAD},
    )


def split_demand(demand: Floats, pattern: Floats, shares: Sequence[float | None]) -> Floats:
    """Each zone's demand as [priority, zone]: like `pattern`, but with the given shares."""
    pattern = pattern + 1e-9 * max(pattern.max(), 1e-9)  # a zone without calls has a mix too
    split = pattern / pattern.sum(axis=0) * demand
    wanted = np.array(shares, float)
    if (free := np.isnan(wanted)).all():
        return split
    own = split.sum(axis=1)
    wanted[free] = own[free] / own[free].sum() * max(1 - np.nansum(wanted), 0)
    for _ in range(50):  # iterative proportional fitting
        split *= ((wanted + 1e-12) / split.sum(axis=1))[:, None]
        split *= demand / np.maximum(split.sum(axis=0), 1e-300)
    return split


def apportioned(units: int, weights: Floats) -> Ints:
    """Whole units in proportion to the weights. Each with a weight has one, if there are enough."""
    counts = (weights > 0).astype(int) * (units >= np.count_nonzero(weights))
    for _ in range(units - counts.sum()):
        counts[np.argmax(weights / (2 * counts + 1))] += 1  # Sainte-Laguë
    return counts
