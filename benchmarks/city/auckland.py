"""A made-up service on Auckland's real roads: units wait at their home stations."""

import csv
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.city.city import (
    EVERY_DAY,
    WEEKDAYS,
    City,
    Crew,
    Hospital,
    Priority,
    Shift,
    bump,
    hourly,
)
from benchmarks.city.roads import Place, Roads

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "auckland"

_CENTRE = (-36.87, 174.77)
_PRIORITIES = (
    Priority(
        "1",
        0.3,
        720,
        6,
        handling_s=100,
        on_scene_s=1_080,
        transported=0.8,
        cancelled=0.02,
        second_unit=0.1,
        needs="ALS",
    ),
    Priority(
        "2",
        0.4,
        900,
        2,
        handling_s=140,
        on_scene_s=960,
        transported=0.7,
        cancelled=0.04,
        second_unit=0.02,
    ),
    Priority(
        "3",
        0.3,
        1_800,
        1,
        handling_s=260,
        on_scene_s=900,
        transported=0.55,
        cancelled=0.06,
        prefers="BLS",
        reserve=2,
        sirens=False,
    ),
)
_EARLY, _LATE = [Shift(EVERY_DAY, 7, 12)], [Shift(EVERY_DAY, 10, 12)]
_OFFICE = [Shift(WEEKDAYS, 8, 10)]
_LATE_AT_WEEKENDS = [Shift((0, 1, 2, 3, 6), 9, 12), Shift((4, 5), 14, 12)]
# The class, the shifts, and the station of each unit.
_FLEET = (
    ("ALS", (), (1, 3, 4, 5, 6, 7, 8, 9, 13, 14)),
    ("BLS", (), (2, 3, 4, 7, 10, 11, 12, 14)),
    ("ALS", _EARLY, (7, 11)),
    ("ALS", _LATE, (12,)),
    ("ALS", _LATE_AT_WEEKENDS, (2,)),
    ("BLS", _EARLY, (6, 13)),
    ("BLS", _LATE, (9,)),
    ("BLS", _OFFICE, (7,)),
)
_TITLES = {
    "call": "Incident Number",
    "priority": "Priority",
    "unit": "Unit ID",
    "class": "Unit Type",
    "received": "Received DtTm",
    "dispatched": "Dispatch DtTm",
    "en_route": "Response DtTm",
    "on_scene": "On Scene DtTm",
    "transporting": "Transport DtTm",
    "at_hospital": "Hospital DtTm",
    "available": "Available DtTm",
    "hospital": "Destination",
    "lat": "Latitude",
    "lon": "Longitude",
}


def auckland() -> City:
    roads = Roads(DATA / "roads.osm.gz", {"motorway": 91, "trunk": 65, "motorway_link": 60, "": 53})
    stations = _places(roads, "stations.csv", "S")
    handovers = (1_440, 1.8), (1_560, 1.9), (1_260, 1.5), (1_020, 1.2)
    hospitals = zip(_places(roads, "hospitals.csv", "H"), handovers, strict=True)
    fleet = [(kind, stations[at - 1], shifts) for kind, shifts, homes in _FLEET for at in homes]

    # People live where streets are dense, and within some way of a station.
    homes = np.array([(each.lat, each.lon) for each in stations])
    offsets = (roads.positions[roads.streets, None] - homes) * roads.metres
    served = roads.streets[np.linalg.norm(offsets, axis=2).min(axis=1) < 7_000]
    addresses = np.random.default_rng(1).choice(served, 1_200, replace=False)
    km = np.linalg.norm((roads.positions[addresses] - _CENTRE) * roads.metres, axis=1) / 1_000
    by_day, by_night = 0.5 + np.exp(-km / 6), np.ones(len(km))

    calls = hourly(
        lambda h: 0.45 + 0.85 * bump(h, 11, 3.2) + 0.7 * bump(h, 18.5, 3.2),
        lambda h: 0.55 + 0.6 * bump(h, 12, 3.2) + 0.65 * bump(h, 20.5, 3.5),
    )
    return City(
        name="auckland",
        opened=datetime(2026, 2, 2, tzinfo=ZoneInfo("Pacific/Auckland")),
        osm=DATA / "roads.osm.gz",
        roads=roads,
        stations=stations,
        hospitals=[Hospital(place, *handover) for place, handover in hospitals],
        crews=[Crew(f"{each[0][0]}{i}", *each) for i, each in enumerate(fleet, start=1)],
        priorities=_PRIORITIES,
        posts=(),
        calls_per_hour=10 * calls / calls.mean(),
        addresses=addresses,
        by_day=by_day / by_day.sum(),
        by_night=by_night / by_night.sum(),
        traffic=hourly(
            lambda h: 0.92 + 0.3 * bump(h, 8, 1) + 0.1 * bump(h, 13, 3) + 0.3 * bump(h, 17, 1.3),
            lambda h: 0.92 + 0.15 * bump(h, 13, 3),
        ),
        no_sirens_factor=1.4,
        drive_sigma=0.2,
        chute_s=hourly(*[lambda h: 55 + 30 * bump(h, 3, 2.5)] * 2),
        second_from_scene=True,
        outages_per_day=0.3,
        outage_s=2_400,
        export_titles=_TITLES,
        export_time="%Y-%m-%d %H:%M:%S",
    )


def _places(roads: Roads, name: str, prefix: str) -> list[Place]:
    lines = (DATA / name).read_text(encoding="utf-8").splitlines()[1:]  # under a title
    return [
        roads.place(
            float(row["y"]), float(row["x"]), prefix + row["index"], row.get("name") or row["NAME"]
        )
        for row in csv.DictReader(lines)
    ]
