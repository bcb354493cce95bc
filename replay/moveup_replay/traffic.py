"""How long drives really take in a replay: to each call's place, in the traffic of the hour."""

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_contracts.roads.router import router_for, side_street_s
from moveup_contracts.scenes import Scenes
from moveup_contracts.trace import Trace
from moveup_contracts.travel import Travel
from moveup_contracts.week import Week, by_hour_of_week

_BLOCK = 200_000


class Traffic:
    """Seconds with sirens and without luck, as of the latest `set_to`."""

    def __init__(self, region: Region, trace: Trace) -> None:
        self._region, travels = region, {period.travel for period in region.periods}
        scenes = {travel: scenes_of(region, trace, travel) for travel in travels}
        self._by_period = [scenes[period.travel] for period in region.periods]
        hospital = np.append(region.hospitals.node, 0).astype(int)[trace.hospital]
        calls = np.arange(len(trace))
        self._carry_s = {each: each.from_s(calls, hospital) for each in scenes.values()}
        self._side_s = _side_streets_s(region)
        self._factors, level = np.unique(
            by_hour_of_week(region.settings.week.traffic), return_inverse=True
        )
        changes = [(hour * 3_600, each) for hour, each in enumerate(level.tolist())]
        self._hours = Week(changes, region.settings.time_zone)

    def set_to(self, now_s: float) -> float:
        """Gives the time until which this holds."""
        index, period_ends_s = self._region.calendar.at(now_s)
        level, hour_ends_s = self._hours.at(now_s)
        period = self._region.periods[index]
        self.hourly: float = self._factors.item(level)
        self._scenes, self._factor = self._by_period[index], period.travel_factor * self.hourly
        return min(period_ends_s, hour_ends_s)

    def to_call_s(self, call: int, nodes: list[int], parked: list[bool]) -> list[float]:
        """A unit that is not parked is on the road, and spared the way there from its node."""
        factor, drives_s = self._factor, self._scenes.to_call_s(call, nodes)
        if side_s := self._side_s:
            starts = zip(drives_s, nodes, parked, strict=True)
            drives_s = [s if stands else max(s - side_s[node], s / 2) for s, node, stands in starts]
        return drives_s if factor == 1 else [factor * each for each in drives_s]

    def to_hospital_s(self, call: int) -> float:
        return self._factor * self._carry_s[self._scenes].item(call)

    def from_best_site_s(self, time_s: Floats) -> Floats:
        """To every call, each at its own time."""
        region, best_s = self._region, np.zeros(len(time_s))
        period_of, sites = region.calendar.values(time_s), region.sites.node[:, None]
        for index, (period, scenes) in enumerate(zip(region.periods, self._by_period, strict=True)):
            own = np.flatnonzero(period_of == index)
            for calls in np.array_split(own, len(own) * len(sites) // _BLOCK + 1):
                best_s[calls] = scenes.to_s(sites, calls).min(axis=0) * period.travel_factor
        return best_s * self._factors[self._hours.values(time_s)]


def scenes_of(region: Region, trace: Trace, travel: Travel) -> Scenes:
    lat = trace.lat if region.settings.calls.exact_places else np.full(len(trace), np.nan)
    return Scenes(region, trace.zone, lat, trace.lon, travel)


def _side_streets_s(region: Region) -> list[float]:
    """From each zone's centre to the road, where the roads are known."""
    travel = region.travel
    if not (travel.roads and region.settings.calls.exact_places):
        return []
    side_s = side_street_s(router_for(travel.roads, travel.lat, travel.lon).snap_m, travel.curve)
    side_s[len(region.zones) :] = 0
    return np.nan_to_num(side_s, posinf=0).tolist()
