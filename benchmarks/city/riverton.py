"""A made-up river town. Crews start from two depots, and dispatchers post them about the town."""

from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import osmium

from benchmarks.city.city import (
    EVERY_DAY,
    WEEKDAYS,
    WEEKEND,
    City,
    Crew,
    Hospital,
    Priority,
    Shift,
    bump,
    hourly,
)
from benchmarks.city.roads import METRES_PER_DEGREE, Roads

# The streets are a grid of blocks, and places are given as (column, row).
_COLUMNS, _ROWS, _BLOCK_M = 49, 37, 500
_CORNER = np.array([41.5, -93.8])
_RIVER, _BRIDGES, _EXPRESSWAY = 27, (6, 18, 30), 18  # east of a column; in rows; a row
_STATIONS = {
    "West Depot": (14, 15),
    "East Depot": (35, 20),
    "Courthouse": (22, 19),
    "Mill Corner": (32, 12),
    "College Gate": (12, 26),
    "Market Hall": (20, 10),
    "Ferry Road": (33, 28),
    "Rail Yard": (7, 12),
    "North Park": (22, 29),
    "Airfield": (42, 16),
    "Orchard Lane": (5, 22),
    "South Locks": (30, 4),
    "Quarry Hill": (42, 30),
    "Fairground": (12, 5),
}
_POSTS = (2, 1, 0, 5, 4, 3, 6, 8, 7, 9)
_HOSPITALS = {
    "County General": (21, 17, 1_500, 1.8),
    "Eastside": (37, 24, 960, 1.2),
    "University": (11, 28, 1_140, 1.4),
}
_QUARTERS = (
    (22, 18, 5, 3.0, 1.0),
    (35, 22, 6, 0.8, 1.2),
    (11, 25, 5, 0.7, 1.0),
    (18, 8, 6, 0.4, 0.8),
)
"""The column, row and radius of each, and its weight by day and by night."""

_PRIORITIES = (
    Priority(
        "E",
        0.12,
        630,
        8,
        handling_s=65,
        on_scene_s=1_320,
        transported=0.85,
        cancelled=0.01,
        second_unit=0.3,
        needs="MEDIC",
    ),
    Priority(
        "C",
        0.33,
        720,
        3,
        handling_s=95,
        on_scene_s=1_020,
        transported=0.75,
        cancelled=0.05,
        second_unit=0.04,
        prefers="MEDIC",
    ),
    Priority("B", 0.3, 840, 2, handling_s=130, on_scene_s=840, transported=0.6, cancelled=0.09),
    Priority(
        "A",
        0.25,
        1_320,
        1,
        handling_s=200,
        on_scene_s=780,
        transported=0.5,
        cancelled=0.1,
        prefers="EMT",
        reserve=3,
        sirens=False,
    ),
)
# The class, the shifts, and the depot of each unit.
_FLEET = (
    ("MEDIC", [Shift(EVERY_DAY, 6, 12)], (0, 0, 0, 1, 1)),
    ("MEDIC", [Shift(EVERY_DAY, 18, 12)], (0, 0, 1, 1)),
    ("MEDIC", [Shift(EVERY_DAY, 11, 12)], (0, 1)),
    ("MEDIC", [Shift((4, 5), 20, 8)], (0,)),
    ("EMT", [Shift(EVERY_DAY, 7, 12)], (0, 0, 1, 1)),
    ("EMT", [Shift(EVERY_DAY, 19, 12)], (0, 0, 1, 1)),
    ("EMT", [Shift(WEEKDAYS, 9, 8)], (0, 1)),
    ("EMT", [Shift(WEEKDAYS, 13, 10), Shift(WEEKEND, 15, 10)], (0,)),
)
_TITLES = {
    "call": "Event No",
    "received": "Call Time",
    "lon": "Lng",
    "lat": "Lat",
    "priority": "Final Priority",
    "unit": "Call Sign",
    "class": "Unit Type",
    "dispatched": "Time Assigned",
    "en_route": "Enroute Time",
    "on_scene": "Arrival Time",
    "transporting": "Left Scene",
    "hospital": "Hospital",
    "at_hospital": "Hospital Arrival",
    "available": "Clear Time",
}


def riverton(folder: Path) -> City:
    """It writes its map into `folder`."""
    osm = folder / "roads.osm.gz"
    _write_map(osm)
    roads = Roads(osm, {"trunk": 84, "primary": 58, "": 36})
    stations = [
        roads.place(*_position(*at), f"P{number}", name)
        for number, (name, at) in enumerate(_STATIONS.items(), start=1)
    ]
    hospitals = [
        Hospital(roads.place(*_position(column, row), f"H{number}", name), *handover)
        for number, (name, (column, row, *handover)) in enumerate(_HOSPITALS.items(), start=1)
    ]
    fleet = [(kind, stations[at], shifts) for kind, shifts, depots in _FLEET for at in depots]

    weights = np.full((2, len(roads.streets)), 0.04)
    for column, row, radius, *by_time in _QUARTERS:
        offsets = (roads.positions[roads.streets] - _position(column, row)) * roads.metres
        blocks = np.linalg.norm(offsets, axis=1) / _BLOCK_M
        weights += np.outer(by_time, np.exp(-0.5 * (blocks / radius) ** 2))
    by_day, by_night = weights / weights.sum(axis=1, keepdims=True)

    calls = hourly(
        lambda h: 0.5 + bump(h, 14, 4.5),
        lambda h: 0.5 + 0.55 * bump(h, 14, 4) + 0.5 * bump(h, 23, 2.5),
    )
    return City(
        name="riverton",
        opened=datetime(2026, 5, 4, tzinfo=ZoneInfo("America/Chicago")),
        osm=osm,
        roads=roads,
        stations=stations,
        hospitals=hospitals,
        crews=[Crew(f"{each[0][0]}-{i}", *each) for i, each in enumerate(fleet, start=101)],
        priorities=_PRIORITIES,
        posts=[stations[at] for at in _POSTS],
        calls_per_hour=6 * calls / calls.mean(),
        addresses=roads.streets,
        by_day=by_day,
        by_night=by_night,
        traffic=hourly(
            lambda h: (
                0.88 + 0.15 * bump(h, 7, 1) + 0.2 * bump(h, 12, 3) + 0.45 * bump(h, 16.5, 1.5)
            ),
            lambda h: 0.88 + 0.3 * bump(h, 12, 2.5),
        ),
        no_sirens_factor=1.45,
        drive_sigma=0.28,
        chute_s=np.full(168, 35.0),
        second_from_scene=False,
        outages_per_day=1,
        outage_s=1_500,
        export_titles=_TITLES,
        export_time="%m/%d/%Y %I:%M:%S %p",
    )


def _position(column: float, row: float) -> list[float]:
    degrees = (
        np.array([row, column / np.cos(np.radians(_CORNER[0]))]) * _BLOCK_M / METRES_PER_DEGREE
    )
    return (_CORNER + degrees).round(6).tolist()


def _write_map(path: Path) -> None:
    """Every sixth street is a main road. Of the others, one block in six is missing."""
    random = np.random.default_rng(2)
    ids = 1 + np.arange(_COLUMNS * _ROWS).reshape(_COLUMNS, _ROWS)
    blocks = []
    for column, row in np.ndindex(ids.shape):
        if column + 1 < _COLUMNS and (column != _RIVER or row in _BRIDGES):
            blocks.append((ids[column : column + 2, row], row == _EXPRESSWAY, row % 6 == 0))
        if row + 1 < _ROWS:
            blocks.append((ids[column, row : row + 2], False, column % 6 == 2))
    path.parent.mkdir(parents=True, exist_ok=True)
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        for at, node in np.ndenumerate(ids):
            lat, lon = _position(*(at + random.uniform(-0.2, 0.2, 2)))
            writer.add_node(osmium.osm.mutable.Node(id=int(node), location=(lon, lat)))
        for way, (nodes, express, main) in enumerate(blocks, start=1):
            if main or random.random() > 1 / 6:
                tags = {"highway": "trunk" if express else "primary" if main else "residential"}
                writer.add_way(osmium.osm.mutable.Way(id=way, nodes=nodes.tolist(), tags=tags))
