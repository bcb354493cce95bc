"""Calls, each with all its luck. It is drawn beforehand, so that no advice can change it."""

from dataclasses import dataclass

import numpy as np

from benchmarks.city.city import HOUR_S, City, Hospital, Priority
from benchmarks.city.roads import Place

_BLOCK_RADIUS_M = 120
_NEAREST_HOSPITAL = 0.8  # the other patients go to the next nearest


@dataclass(frozen=True)
class Luck:
    """Factors with a mean of 1, for one unit's response."""

    chute: float
    drive: float
    on_scene: float
    transport: float
    handover: float


@dataclass(frozen=True, eq=False)
class Call:
    id: str
    time_s: float
    place: Place
    priority: Priority
    handling_s: float
    hospital: Hospital | None
    cancelled_at: float | None  # the share of the drive after which it is called off
    luck: tuple[Luck, ...]  # for each unit that it needs


def draw_calls(city: City, weeks: range, seed: int, growth: float = 0) -> list[Call]:
    """A week has the same calls whichever weeks are asked for with it."""
    calls = []
    for week in weeks:
        random = np.random.default_rng([seed, week])
        times_s = []
        for hour_s in np.arange(city.time_s(7 * week), city.time_s(7 * week + 7), HOUR_S):
            count = random.poisson(city.calls_per_hour[city.hour(hour_s)] * (1 + growth))
            times_s += sorted((hour_s + random.integers(HOUR_S, size=count)).tolist())
        calls += [_call(city, f"26{week:02}{i:04}", at_s, random) for i, at_s in enumerate(times_s)]
    return calls


def _call(city: City, id: str, time_s: float, random: np.random.Generator) -> Call:
    def factor(sigma: float) -> float:
        return random.lognormal(-(sigma**2) / 2, sigma)

    roads = city.roads
    shares = city.by_day if 7 <= city.hour(time_s) % 24 < 19 else city.by_night
    node = int(random.choice(city.addresses, p=shares))
    offset_m = random.uniform(-_BLOCK_RADIUS_M, _BLOCK_RADIUS_M, 2)
    place = roads.door(node, offset_m)
    priority = city.priorities[
        random.choice(len(city.priorities), p=[each.share for each in city.priorities])
    ]
    hospitals = sorted(city.hospitals, key=lambda each: roads.drive_s(place, each.place))
    hospital = hospitals[random.random() > _NEAREST_HOSPITAL]
    cancelled = random.random() < priority.cancelled
    units = 1 + (not cancelled and random.random() < priority.second_unit)
    sigmas = 0.45, city.drive_sigma, 0.45, city.drive_sigma, 0.4
    return Call(
        id,
        time_s,
        place,
        priority,
        handling_s=priority.handling_s * factor(0.45),
        hospital=hospital if random.random() < priority.transported else None,
        cancelled_at=random.uniform(0.1, 0.9) if cancelled else None,
        luck=tuple(Luck(*map(factor, sigmas)) for _ in range(units)),
    )
