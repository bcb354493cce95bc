"""A region in memory: its places, demand, travel times, periods and settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.roster import Crew, Duty
from moveup_contracts.settings import Overrides, Settings
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.settings.operations import DAYS
from moveup_contracts.standard import Standard
from moveup_contracts.travel import NO_ROUTE_S, Travel
from moveup_contracts.week import WEEK_S, Week, week_second

UNLIMITED = MAX_UNITS
"""The capacity of a site that states none."""

WHOLE_WEEK = "all"
"""The name of the only period of a region that defines none."""


@dataclass(frozen=True, eq=False)
class Places:
    """Zones, sites or hospitals. Every array is [place]."""

    ids: tuple[str, ...]
    names: tuple[str, ...]  # the id, where there is no name
    lat: Floats
    lon: Floats
    node: Ints  # its row and column in `Travel`

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        return {place: i for i, place in enumerate(self.ids)}


@dataclass(frozen=True, eq=False, repr=False)
class Zones(Places):
    demand: Floats  # in any unit
    period_demand: Mapping[str, Floats] = field(default_factory=dict)  # for all periods or none


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Places):
    capacity: Ints
    opening_cost: Floats  # NaN: `locate.opening_cost`


@dataclass(frozen=True, eq=False)
class Period:
    """A part of the week, with the region's defaults filled in."""

    name: str
    units: int
    busy_fraction: float
    time_share: float  # of the week
    call_share: float  # of all calls
    demand: Floats  # [zone], summing to 1
    travel: Travel
    travel_factor: float

    def drive_s(self, origins: Ints, destinations: Ints) -> Floats:
        """Seconds with sirens as [origin, destination], between nodes."""
        seconds = self.travel.between(origins, destinations)
        return np.where(seconds < NO_ROUTE_S, seconds * self.travel_factor, NO_ROUTE_S)


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    settings: Settings
    zones: Zones
    sites: Sites
    hospitals: Places
    travel: Travel
    period_travel: Mapping[str, Travel] = field(default_factory=dict)
    roster: tuple[Crew, ...] = ()

    def __post_init__(self) -> None:
        settings = self.settings
        for area in settings.areas:
            _require_known("zone", area.zones, self.zones, f"areas ({area.name})")
        for sites in settings.crew.forbidden_sites.values():
            _require_known("site", sites, self.sites, "crew.forbidden_sites")

    def __repr__(self) -> str:
        return (
            f"<Region {self.settings.name}: {len(self.zones)} zones, {len(self.sites)} sites, "
            f"{self.units} units>"
        )

    def changed(self, overrides: Overrides) -> "Region":
        """The same places, with some settings replaced."""
        settings = self.settings.changed(overrides)
        travel = self.travel
        if settings.travel != self.settings.travel:
            travel = replace(travel, curve=settings.travel)
        return replace(self, settings=settings, travel=travel)

    @property
    def units(self) -> int:
        """The most units on duty in any period."""
        return max(period.units for period in self.periods)

    @cached_property
    def standard(self) -> Standard:
        response = self.settings.response
        limit_s = np.full(len(self.zones), response.threshold_s, float)
        return Standard(response.threshold_s, limit_s, response.dispatch_s, response.chute_s)

    @cached_property
    def calendar(self) -> Week:
        """The index of the period through the week."""
        starts = [
            (week_second(DAYS.index(day), period.start), index)
            for index, period in enumerate(self.settings.periods)
            for day in period.days or DAYS
        ]
        return Week(starts or [(0, 0)], self.settings.time_zone)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        fleet, zones = self.settings.fleet, self.zones
        stated = {period.name: period for period in self.settings.periods}
        names = list(stated) or [WHOLE_WEEK]
        time_shares = [self.calendar.share(index) for index in range(len(names))]
        if all(name in zones.period_demand for name in names):
            calls = np.array([zones.period_demand[name] for name in names])
        else:
            calls = np.outer(time_shares, zones.demand)
        periods = []
        for index, name in enumerate(names):
            own, own_calls = stated.get(name), calls[index]
            busy = own.busy_fraction if own else None
            demand = own_calls if own_calls.any() else zones.demand
            periods.append(
                Period(
                    name=name,
                    units=(own and own.units) or fleet.units or self._most_on_duty(index),
                    busy_fraction=fleet.busy_fraction if busy is None else busy,
                    time_share=time_shares[index],
                    call_share=float(own_calls.sum() / calls.sum()),
                    demand=demand / demand.sum(),
                    travel=self.period_travel.get(name, self.travel),
                    travel_factor=own.travel_factor if own else 1.0,
                )
            )
        return tuple(periods)

    def _most_on_duty(self, period: int) -> int:
        """The most crews of the roster that are on duty together, or else one per site."""
        if not any(crew.shifts for crew in self.roster):
            return len(self.roster or self.sites)
        moments_s = np.arange(0.0, WEEK_S, 300) + WEEK_S
        moments_s = moments_s[self.calendar.values(moments_s) == period]
        weeks = (crew.duty(self.settings.time_zone) for crew in self.roster)
        on_duty = np.sum([week.values(moments_s) != Duty.OFF for week in weeks], axis=0)
        return int(on_duty.max(initial=1))

    def after_arrival_s(self, period: Period) -> Floats:
        """The mean time from reaching a call to being free again, as [zone]."""
        calls = self.settings.calls
        if not len(self.hospitals):
            return np.full(len(self.zones), calls.on_scene_s)
        carry_s = period.drive_s(self.zones.node, self.hospitals.node).min(axis=1)
        carried = calls.transport_fraction * (carry_s < NO_ROUTE_S)
        carry_s = carry_s * self.settings.travel.transport_factor
        return calls.on_scene_s + carried * (carry_s + calls.handover_s)

    def response_s(self, period: Period) -> Floats:
        """The response time of a parked unit, as [site, zone]."""
        return self.standard.response_s(period.drive_s(self.sites.node, self.zones.node))

    def require_room(self) -> None:
        """Refuse a fleet that is larger than the sites can hold."""
        room = int(self.sites.capacity.sum())
        if self.units > room:
            raise InputError(
                f"the fleet has {self.units} units, but the sites' capacities add up to {room}",
                "sites.csv",
            )


def _require_known(kind: str, ids: tuple[str, ...], places: Places, setting: str) -> None:
    for each in ids:
        if each not in places.index:
            raise InputError(f"setting {setting}: {unknown(kind, each, places.ids)}")
