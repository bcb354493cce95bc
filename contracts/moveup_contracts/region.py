"""A region in memory: its places, demand, travel times, periods and settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from moveup_contracts.arrays import Floats, Ints, Texts
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.policies import AS_IS, BASELINE
from moveup_contracts.priorities import (
    UNCLASSED,
    Priority,
    apportioned,
    classes_of,
    priority_from,
    split_demand,
    stated_priorities,
)
from moveup_contracts.reality import RealityCheck
from moveup_contracts.roster import Crew, Duty
from moveup_contracts.settings import Overrides, Settings
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.settings.operations import DAYS, PeriodSettings
from moveup_contracts.settings.priorities import folded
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
    priority_demand: Mapping[str, Floats] = field(default_factory=dict)  # likewise, by priority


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
    priority_demand: Floats  # [priority, zone], summing to `demand`
    class_units: Ints  # [class], summing to `units`

    @property
    def priority_mix(self) -> Floats:
        """Each priority's share of a zone's calls, as [priority, zone]."""
        demand = self.priority_demand + 1e-300
        return demand / demand.sum(axis=0)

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
    check: RealityCheck | None = None  # of the model, on calls that `init` held back
    assumed: tuple[str, ...] = ()  # the settings that moveup.toml still marks so

    def __post_init__(self) -> None:
        settings = self.settings
        for area in settings.areas:
            _require_known("zone", area.zones, self.zones, f"areas ({area.name})")
        names = [each.name for each in stated_priorities(settings)]
        for name in {name for period in settings.periods for name in period.shares} - {*names}:
            raise InputError(f"setting periods.shares: {unknown('priority', name, names)}")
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
    def classes(self) -> tuple[str, ...]:
        """The last is `UNCLASSED`."""
        return classes_of(self.settings, (crew.unit_class for crew in self.roster))

    def class_of(self, name: str) -> int:
        """An index into `classes`, counted from the start. An unknown name is unclassed."""
        names = [folded(each) for each in self.classes]
        return names.index(folded(name) if folded(name) in names else "")

    @cached_property
    def priorities(self) -> tuple[Priority, ...]:
        """The most urgent first."""
        return tuple(
            priority_from(each, self.settings, self.classes, self.zones.index)
            for each in stated_priorities(self.settings)
        )

    def priority_of(self, code: str) -> int | None:
        """An index into `priorities`, by a code or else a name. None if it is unknown."""
        stated = list(enumerate(self.settings.priorities))
        index = {folded(each.name): at for at, each in stated}
        index |= {folded(code): at for at, each in stated for code in each.codes}
        return index.get(folded(code)) if stated else 0

    def priorities_of(self, codes: Texts, unknown: int = 0) -> Ints:
        """As `priority_of`, for many. It is safest to take an unknown code as the most urgent."""
        found = {code: self.priority_of(code) for code in set(codes.tolist())}
        index = {code: unknown if at is None else at for code, at in found.items()}
        return np.array([index[code] for code in codes.tolist()], int)

    @property
    def baseline(self) -> str:
        """The policy that gains are stated against."""
        return BASELINE if self.settings.as_is.habit == "unknown" else AS_IS

    @property
    def standard(self) -> Standard:
        """That of the most urgent priority."""
        return self.priorities[0].standard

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
            demand, class_units = demand / demand.sum(), self._class_units(index, own)
            periods.append(
                Period(
                    name=name,
                    units=int(class_units.sum()),
                    busy_fraction=fleet.busy_fraction if busy is None else busy,
                    time_share=time_shares[index],
                    call_share=float(own_calls.sum() / calls.sum()),
                    demand=demand,
                    travel=self.period_travel.get(name, self.travel),
                    travel_factor=own.travel_factor if own else 1.0,
                    priority_demand=self._by_priority(demand, own.shares if own else {}),
                    class_units=class_units,
                )
            )
        return tuple(periods)

    def _by_priority(self, demand: Floats, shares: Mapping[str, float]) -> Floats:
        stated, known = stated_priorities(self.settings), self.zones.priority_demand
        pattern = np.ones((len(stated), len(demand)))
        if all(each.name in known for each in stated):
            pattern = np.array([known[each.name] for each in stated], float)
        return split_demand(demand, pattern, [shares.get(p.name, p.share) for p in stated])

    def _class_units(self, period: int, own: PeriodSettings | None) -> Ints:
        """As stated, or else the most of the roster on duty together, or else one per site."""
        fleet = self.settings.fleet
        own_classes = own.classes if own else {}
        stated = (own and own.units) or sum(own_classes.values())
        stated = stated or fleet.units or sum(fleet.classes.values())
        mix = np.zeros(len(self.classes))
        for name, count in (own_classes or fleet.classes).items():
            mix[self.class_of(name)] += count
        if not stated or (len(mix) > 1 and not mix.any()):
            on_duty = self.rostered(period)
            stated = stated or int(on_duty.sum(axis=0).max(initial=1))
            mix = on_duty[:, on_duty.sum(axis=0) == on_duty.sum(axis=0).max(initial=0)].sum(axis=1)
        return apportioned(stated, mix if mix.any() else np.eye(len(mix))[UNCLASSED])

    def rostered(self, period: int) -> Ints:
        """The roster's crews as [class, moment of the period]."""
        moments_s = np.arange(0.0, WEEK_S, 300) + WEEK_S
        moments_s = moments_s[self.calendar.values(moments_s) == period]
        on_duty = np.zeros((len(self.classes), len(moments_s)), int)
        on_duty[UNCLASSED] = 0 if self.roster else len(self.sites)
        for crew in self.roster:
            duty = crew.duty(self.settings.time_zone).values(moments_s)
            on_duty[self.class_of(crew.unit_class)] += duty != Duty.OFF
        return on_duty

    def after_arrival_s(self, period: Period) -> Floats:
        """The mean time from reaching a call to being free again, as [zone]."""
        carry_s = period.drive_s(self.zones.node, self.hospitals.node)
        # With no hospitals, the handover stands for all the time from leaving the scene.
        carry_s = carry_s.min(axis=1) if carry_s.size else np.zeros(len(self.zones))
        reached, carry_s = carry_s < NO_ROUTE_S, carry_s * self.settings.travel.transport_factor
        times_s = [
            each.on_scene_s + each.transport_fraction * reached * (carry_s + each.handover_s)
            for each in self.priorities
        ]
        return (times_s * period.priority_mix).sum(axis=0)

    def job_s(self, period: Period, drive_s: Floats) -> Floats:
        """The mean time that a call costs the fleet, as [zone], for these drives with sirens."""
        calls, after_s = self.settings.calls, self.after_arrival_s(period)
        times_s = [
            (1 - each.cancelled_fraction)
            * (each.chute_s + each.standard.drive_factor * drive_s + after_s)
            + each.cancelled_fraction * calls.cancelled_s
            + each.second_units * calls.second_unit_s
            for each in self.priorities
        ]
        return (times_s * period.priority_mix).sum(axis=0)

    def calls_per_hour(self) -> float:
        """The stated rate, or the one that keeps the fleet as busy as its busy fraction says."""
        if self.settings.calls.per_hour is not None:
            return self.settings.calls.per_hour
        per_hour = 0.0
        for period in self.periods:
            drive_s = period.drive_s(self.sites.node, self.zones.node).min(axis=0)
            mean_s = float(period.demand @ (self.job_s(period, drive_s) * (drive_s < NO_ROUTE_S)))
            busy = period.time_share * period.units * period.busy_fraction
            per_hour += busy * 3_600 / max(mean_s, 1)
        return per_hour

    def response_s(self, period: Period) -> Floats:
        """The response time of a parked unit, as [site, zone]."""
        return self.standard.response_s(period.drive_s(self.sites.node, self.zones.node))

    def require_room(self) -> None:
        """Refuse a fleet that the sites cannot hold, or that can never take some priority."""
        for period, priority in product(self.periods, self.priorities):
            when = f" in period {period.name!r}" * (len(self.periods) > 1)
            if not period.class_units[priority.may_take].any():
                needs = " or ".join(np.array(self.classes)[priority.may_take])
                raise InputError(
                    f"priority {priority.name!r} needs {needs}, and no such unit is on duty{when}; "
                    "give each unit's class in units.csv, or set fleet.classes"
                )
            if priority.reserve >= self.units:
                raise InputError(
                    f"priority {priority.name!r} would wait for ever: its reserve of "
                    f"{priority.reserve} is the whole fleet"
                )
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
