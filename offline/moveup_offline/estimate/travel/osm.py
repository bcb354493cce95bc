"""The roads of an OpenStreetMap file that an ambulance may drive."""

import re
from array import array
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.geo import distance_m
from moveup_contracts.progress import Progress
from moveup_contracts.settings.travel import TravelSettings
from moveup_offline.files import limits
from moveup_offline.files.compression import blocks, open_bytes

# With sirens, junctions included.
_KMH = {
    "motorway": 95,
    "trunk": 70,
    "primary": 55,
    "secondary": 50,
    "tertiary": 45,
    "unclassified": 40,
    "residential": 30,
    "living_street": 15,
    "service": 15,
    "link": 45,
}
_SHARE_OF_LIMIT = 0.95
_ACCESS_KEYS = ("emergency", "psv", "bus", "motorcar", "motor_vehicle", "vehicle", "access")
_LONGEST_STEP_M = 100
_MAX_POINTS = 20_000_000


@dataclass(frozen=True, eq=False)
class Roads:
    """The points of all ways, one way after another. Every array is [point]."""

    vertex: Ints  # the same for points where ways meet
    lat: Floats
    lon: Floats
    step_m: Floats  # from the point before; 0 at the start of a way
    starts_way: Bools
    speed_ms: Floats
    forward: Bools  # may be driven in the order of its points
    backward: Bools
    is_motorway: Bools  # has no addresses


def read_roads(path: Path, settings: TravelSettings, progress: Progress) -> Roads:
    """Ways get a point at least every 100 m, so that the nearest point is on the nearest road."""
    import osmium

    task = f"Reading {path.name}"
    progress(task, 0)
    points, ways = array("d"), array("d")
    try:
        source = osmium.io.File(str(path.absolute()), _format(path))
        reader = osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY).with_locations()
        reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        way: Any
        for way in reader.with_filter(osmium.filter.KeyFilter("highway")):
            if kind := _kind_of(way.tags, settings):
                ways.extend(kind)
                _add_points(points, way.nodes, len(ways) // 4 - 1)
                limits.require_within(len(points) // 5, _MAX_POINTS, "points on roads", path)
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(f"cannot be read as an OpenStreetMap file: {error}", path) from None
    progress(task, 1)
    ref, lat, lon, way_of, starts = np.array(points).reshape(-1, 5).T
    if starts.all():
        raise InputError("there are no roads: ways with a highway tag, after their nodes", path)
    return _subdivided(
        ref, lat, lon, starts > 0, np.array(ways).reshape(-1, 4)[way_of.astype(int)], path
    )


def _format(path: Path) -> str:
    """By content, whatever the file is called. It also holds the file to the limit on size."""
    with open_bytes(path) as stream:
        head = stream.read(64)
        deque(blocks(stream, path), maxlen=0)
    with path.open("rb") as raw:
        packing = {b"\x1f\x8b": ".gz", b"BZ": ".bz2"}.get(raw.read(2), "")
    return "pbf" if b"OSMHeader" in head else f"osm{packing}"


def _add_points(points: "array[float]", nodes: Any, way: int) -> None:
    """An extract lacks the nodes beyond its border, and a way breaks off at each."""
    starts = True
    for node in nodes:
        location = node.location
        if valid := location.valid():
            points.extend((node.ref, location.lat, location.lon, way, starts))
        starts = not valid


def _kind_of(tags: Any, settings: TravelSettings) -> tuple[float, bool, bool, bool] | None:
    """A way's speed, its two directions and whether it is a motorway; None if it is no road."""
    highway = tags["highway"]
    kind = "link" if highway.endswith("_link") else "unclassified" if highway == "road" else highway
    if kind not in _KMH or tags.get("area") == "yes" or not _is_open(tags):
        return None
    kmh: float = _KMH[kind]
    if limit := re.fullmatch(r"([1-9]\d{0,2})\s*(mph|km/?h)?", tags.get("maxspeed", "")):
        signed_kmh = int(limit[1]) * (1.609 if limit[2] == "mph" else 1)
        # A lane with the national limit is still a lane.
        kmh = min(_SHARE_OF_LIMIT * signed_kmh, 1.5 * kmh)
    implied = highway == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway:emergency") or tags.get("oneway", "yes" if implied else "no")
    forward, backward = oneway not in ("-1", "reverse"), oneway not in ("yes", "true", "1")
    kmh = next((stated for own, stated in settings.road_kmh.items() if own == kind), kmh)
    return kmh / 3.6, forward, backward, highway.startswith("motorway")


def _is_open(tags: Any) -> bool:
    """The most specific tag decides. An ambulance may use a private road or a bus lane."""
    for key in _ACCESS_KEYS:
        value = tags.get(key)
        if value and (value != "no" or key not in ("psv", "bus")):
            return bool(value != "no")
    return True


def _subdivided(
    ref: Floats, lat: Floats, lon: Floats, starts: Bools, kind: Floats, path: Path
) -> Roads:
    step_m = np.where(starts, 0, distance_m(np.roll(lat, 1), np.roll(lon, 1), lat, lon))
    parts = np.maximum(np.ceil(step_m / _LONGEST_STEP_M), 1).astype(int)
    limits.require_within(int(parts.sum()), _MAX_POINTS, "points on roads", path)
    end = np.repeat(np.arange(len(ref)), parts)  # the point of the file that each step leads to
    to_go = (np.cumsum(parts)[end] - 1 - np.arange(len(end))) / parts[end]
    vertex = np.where(to_go == 0, ref[end], -1.0 - np.arange(len(end)))
    east = (lon[end] - lon[end - 1] + 180) % 360 - 180
    speed_ms, forward, backward, is_motorway = kind[end].T
    return Roads(
        vertex=np.unique(vertex, return_inverse=True)[1],
        lat=lat[end] - to_go * (lat[end] - lat[end - 1]),
        lon=(lon[end] - to_go * east + 180) % 360 - 180,
        step_m=(step_m / parts)[end],
        starts_way=starts[end],
        speed_ms=speed_ms,
        forward=forward > 0,
        backward=backward > 0,
        is_motorway=is_motorway > 0,
    )
