"""Made-up roads for a generated region: main roads between its towns, lanes, and town streets."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, pairwise

import numpy as np
from scipy.sparse.csgraph import dijkstra, minimum_spanning_tree

from moveup_contracts.arrays import Bools, Complexes, Floats
from moveup_contracts.geo import EARTH_RADIUS_M, Nearest
from moveup_contracts.region import Region
from moveup_contracts.roads import ROAD_CLASSES, Roads
from moveup_contracts.roads.router import network_of, router_for
from moveup_contracts.settings.travel import RoadClass
from moveup_contracts.trace import Trace

_KMH: dict[RoadClass, float] = {"primary": 76, "secondary": 66.5, "tertiary": 47.5}
_KMH["residential"] = 28.5
_BLOCK_M = 230
_REACH_M = 600
_WORDS = (
    "Abbey Acorn Alder Barley Beacon Bramble Brewery Bridge Brook Canal Castle Cedar Chapel Cherry "
    "Church Clover Copper Dairy Dove Ferry Forge Fox Garden Granary Hazel Heath Heron Holly Kiln "
    "Linden Malt Manor Maple Market Meadow Orchard Park Poplar Quarry Reed Rose Rowan School "
    "Spring Station Swan Tannery Tower Vine Walnut Water Weaver Willow Windmill"
)


def with_generated_roads(region: Region, seed: int = 0) -> Region:
    """The region with roads through every zone's centre, and its times over them."""
    plan = _Plan(region, np.random.default_rng([seed, 7]))
    plan.lay_main_roads()
    plan.lay_lanes()
    plan.lay_town_streets()
    roads, travel = plan.roads(), region.travel
    seconds = router_for(roads, travel.lat, travel.lon).matrix_s().round(1)
    return replace(region, travel=replace(travel, measured_s=seconds, roads=roads))


def at_addresses(trace: Trace, region: Region, seed: int = 0) -> Trace:
    """Move each call from its zone's centre to a street of that zone, if it has any."""
    if not region.travel.roads:
        return trace
    network, zones = network_of(region.travel.roads), region.zones
    zone, away_m = Nearest(zones.lat, zones.lon).find(network.lat, network.lon)
    streets = np.flatnonzero(~network.is_motorway & (away_m < _REACH_M))
    streets = streets[np.argsort(zone[streets], kind="stable")]
    first, end = (np.searchsorted(zone[streets], trace.zone, side) for side in ("left", "right"))
    moved, lat, lon = end > first, trace.lat.copy(), trace.lon.copy()
    point = streets[np.random.default_rng([seed, 8]).integers(first[moved], end[moved])]
    lat[moved], lon[moved] = network.lat[point], network.lon[point]
    return replace(trace, lat=lat, lon=lon)


class _Plan:
    """Positions are complex numbers, in metres east and north. The first ones are the zones."""

    def __init__(self, region: Region, rng: np.random.Generator) -> None:
        self._region, self._rng, zones = region, rng, region.zones
        self._north_m = EARTH_RADIUS_M * np.pi / 180
        self._east_m = self._north_m * np.cos(np.radians(zones.lat.mean()))
        self._centres = zones.lon * self._east_m + 1j * zones.lat * self._north_m
        self._points: list[complex] = self._centres.tolist()
        self._apart_m = abs(self._centres[:, None] - self._centres)
        self._unlaid = _neighbours(self._apart_m)
        self._ways: list[tuple[list[int], RoadClass, str]] = []

    def lay_main_roads(self) -> None:
        """Between neighbouring towns. Those that it takes to link them all are primary."""
        sites, cost_m = self._region.sites, self._apart_m * self._unlaid
        apart_m = self._apart_m[np.ix_(sites.node, sites.node)]
        is_primary = minimum_spanning_tree(apart_m).toarray() > 0
        is_primary |= is_primary.T
        pairs = np.argwhere(np.triu(_neighbours(apart_m))).tolist()
        for start, end in sorted(pairs, key=lambda pair: not is_primary[*pair]):
            before = dijkstra(cost_m, indices=sites.node[end], return_predecessors=True)[1]
            path = [sites.node.item(start)]
            while before[path[-1]] >= 0:
                path.append(before.item(path[-1]))
            kind: RoadClass = "primary" if is_primary[start, end] else "secondary"
            self._lay(path, kind, f"{sites.names[start]}–{sites.names[end]} Road")

    def lay_lanes(self) -> None:
        """Each runs on through the zones while it can keep its direction."""
        names = self._names("Lane", "Way", "Drove")
        while self._unlaid.any():
            path = np.argwhere(self._unlaid)[0].tolist()
            for _ in range(2):
                while (onward := self._straight_on(path)) is not None:
                    path.append(onward)
                path.reverse()
            self._lay(path, "tertiary", next(names))

    def lay_town_streets(self) -> None:
        """A grid around each busy zone's centre, larger with its demand."""
        demand, names = self._region.zones.demand, self._names("Street", "Avenue", "Row", "Terrace")
        for zone in np.flatnonzero(demand > demand.mean()).tolist():
            reach = 1 if demand[zone] < 2 * demand.mean() else 2
            steps = np.arange(-reach, reach + 1)
            offsets = steps[:, None] + 1j * steps + self._rng.normal(0, 0.07, (len(steps),) * 2)
            turn = _BLOCK_M * np.exp(1j * self._rng.uniform(0, np.pi))
            grid = np.array([self._added(row) for row in self._centres[zone] + turn * offsets])
            grid[reach, reach] = zone
            self._ways += [(line.tolist(), "residential", next(names)) for line in (*grid, *grid.T)]

    def roads(self) -> Roads:
        lines, kinds, names = zip(*self._ways, strict=True)
        points, speed_ms = np.array(self._points), np.array([_KMH[kind] / 3.6 for kind in kinds])
        return Roads(
            (points.imag / self._north_m).round(7),
            (points.real / self._east_m).round(7),
            np.concatenate(lines),
            length=np.array([len(line) for line in lines]),
            forward_ms=speed_ms,
            backward_ms=speed_ms,
            road_class=np.array([ROAD_CLASSES.index(kind) for kind in kinds]),
            is_link=np.zeros(len(lines), bool),
            name=np.array(names, object),
            credit="Made-up roads",
        )

    def _lay(self, zones: list[int], kind: RoadClass, name: str) -> None:
        """A gently winding way for each leg that has none yet."""
        share = np.linspace(0, 1, 9)[1:-1]
        for start, end in pairwise(zones):
            if self._unlaid[start, end]:
                self._unlaid[start, end] = self._unlaid[end, start] = False
                bends = self._rng.normal(0, (0.04, 0.02)) @ np.sin(np.outer((1, 2), np.pi * share))
                chord = self._centres[end] - self._centres[start]
                inner = self._added(self._centres[start] + chord * (share + 1j * bends))
                self._ways.append(([start, *inner, end], kind, name))

    def _straight_on(self, path: Sequence[int]) -> int | None:
        here, onward = self._centres[path[-1]], np.flatnonzero(self._unlaid[path[-1]])
        turn = abs(np.angle((self._centres[onward] - here) / (here - self._centres[path[-2]])))
        if turn.min(initial=np.pi) < 0.7 and onward[turn.argmin()] not in path:
            return onward.item(turn.argmin())
        return None

    def _added(self, points: Complexes) -> list[int]:
        self._points += points.tolist()
        return list(range(len(self._points) - len(points), len(self._points)))

    def _names(self, *endings: str) -> Iterator[str]:
        names = [f"{word} {ending}" for word in _WORDS.split() for ending in endings]
        return cycle(self._rng.permutation(names).tolist())


def _neighbours(apart_m: Floats) -> Bools:
    """Pairs with no third place much between them. They link all places, and no two cross."""
    cubes = apart_m**3
    through = np.array([(row[:, None] + cubes).min(axis=0) for row in cubes])
    return (cubes > 0) & (cubes <= through)
