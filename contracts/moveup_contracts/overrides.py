"""Changes to a region that hold for a while."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, Field

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.geo import Nearest
from moveup_contracts.region import UNLIMITED, Places, Region
from moveup_contracts.wire.base import Latitude, Longitude, Name, Note, Time, Wire

_NEAR_M = 3_000
_BUSIEST = 0.8
"""Extra demand takes the busy fraction no higher: the models lose their meaning near 1."""


class Temporary(Wire):
    model_config = ConfigDict(extra="forbid")

    start: Time | None = None
    """By default now."""
    end: Time
    note: Note | None = None

    def check(self, region: Region) -> None:
        """Refuse what makes no sense in the region as its files have it."""
        raise NotImplementedError

    def applied_to(self, region: Region) -> Region:
        raise NotImplementedError


class SiteClosed(Temporary):
    """No unit waits there."""

    kind: Literal["site_closed"]
    site: Name

    def __str__(self) -> str:
        return f"site {self.site} closed"

    def check(self, region: Region) -> None:
        _require_known("site", self.site, region.sites)

    def applied_to(self, region: Region) -> Region:
        capacity = region.sites.capacity * (np.array(region.sites.ids) != self.site)
        return replace(region, sites=replace(region.sites, capacity=capacity))


class ExtraSite(Temporary):
    """One more place to wait. It has the drive times of the nearest zone or site."""

    kind: Literal["extra_site"]
    site: Name
    lat: Latitude
    lon: Longitude
    name: Name | None = None
    capacity: Annotated[int, Field(ge=1, le=UNLIMITED)] | None = None

    def __str__(self) -> str:
        return f"extra site {self.site} at {self.lat}, {self.lon}"

    def check(self, region: Region) -> None:
        if self.site in region.sites.index:
            raise InputError(f"there already is a site {self.site!r}")
        _require_inside(region, self.lat, self.lon)

    def applied_to(self, region: Region) -> Region:
        sites, zones = region.sites, region.zones
        if self.site in sites.index:
            return region
        places = Nearest(np.append(zones.lat, sites.lat), np.append(zones.lon, sites.lon))
        node = np.append(zones.node, sites.node)[places.find(self.lat, self.lon)[0]]
        more = replace(
            sites,
            ids=(*sites.ids, self.site),
            names=(*sites.names, self.name or self.site),
            lat=np.append(sites.lat, self.lat),
            lon=np.append(sites.lon, self.lon),
            node=np.append(sites.node, node),
            capacity=np.append(sites.capacity, self.capacity or UNLIMITED),
            opening_cost=np.append(sites.opening_cost, 0),
        )
        return replace(region, sites=more)


class ExtraDemand(Temporary):
    """More calls in the nearest zone, of its usual priorities. They make the fleet busier."""

    kind: Literal["extra_demand"]
    lat: Latitude
    lon: Longitude
    calls_per_hour: Annotated[float, Field(gt=0, le=1_000)]

    def __str__(self) -> str:
        return f"{self.calls_per_hour:g} more calls an hour at {self.lat}, {self.lon}"

    def check(self, region: Region) -> None:
        _require_inside(region, self.lat, self.lon)

    def applied_to(self, region: Region) -> Region:
        zones, usual = region.zones, region.calls_per_hour()
        extra = np.zeros(len(zones))
        extra[Nearest(zones.lat, zones.lon).find(self.lat, self.lon)[0]] = self.calls_per_hour
        rates: dict[str, Floats] = {}
        changes = {"calls.per_hour": min(usual + self.calls_per_hour, 10_000)}
        for index, period in enumerate(region.periods):
            own = usual * period.call_share / period.time_share
            rates[period.name] = (own * period.demand + extra) * period.time_share
            busy = period.busy_fraction * (1 + self.calls_per_hour / max(own, 1e-9))
            section = f"periods.{index}" if region.settings.periods else "fleet"
            changes[f"{section}.busy_fraction"] = max(min(busy, _BUSIEST), period.busy_fraction)
        more = replace(zones, demand=np.sum([*rates.values()], axis=0), period_demand=rates)
        return replace(region, zones=more).changed(changes)


class HospitalClosed(Temporary):
    """Patients are expected to go to the nearest other one."""

    kind: Literal["hospital_closed"]
    hospital: Name

    def __str__(self) -> str:
        return f"hospital {self.hospital} closed"

    def check(self, region: Region) -> None:
        _require_known("hospital", self.hospital, region.hospitals)

    def applied_to(self, region: Region) -> Region:
        were = region.hospitals
        kept = [index for index, each in enumerate(were.ids) if each != self.hospital]
        ids, names = (tuple(texts[index] for index in kept) for texts in (were.ids, were.names))
        lat, lon, node = were.lat[kept], were.lon[kept], were.node[kept]
        return replace(region, hospitals=Places(ids, names, lat, lon, node))


Override = Annotated[
    SiteClosed | ExtraSite | ExtraDemand | HospitalClosed, Field(discriminator="kind")
]


def overridden(region: Region, overrides: Iterable[Override]) -> Region:
    """A closed site stays, with no room. Extra sites come last."""
    # Extra demand goes first: it is set against the rate of the region as it usually is.
    for override in sorted(overrides, key=lambda each: each.kind):
        region = override.applied_to(region)
    return region


def _require_known(kind: str, name: str, places: Places) -> None:
    if name not in places.index:
        raise InputError(unknown(kind, name, places.ids))


def _require_inside(region: Region, lat: float, lon: float) -> None:
    """A place takes the drive times of a zone or site, which are untrue of one far away."""
    zones, sites = region.zones, region.sites
    places = Nearest(np.append(zones.lat, sites.lat), np.append(zones.lon, sites.lon))
    away_m = float(places.find(lat, lon)[1])
    to_sites_m = Nearest(sites.lat, sites.lon).find(zones.lat, zones.lon)[1]
    if away_m > max(_NEAR_M, float(to_sites_m.max()) / 2):
        raise InputError(f"{lat}, {lon} is {away_m / 1_000:,.1f} km from the nearest zone or site")
