"""What a city hands to moveup, and the truth to hold it to."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.city.calls import Call
from benchmarks.city.city import City
from benchmarks.city.simulation import Outcome, Response

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def write_places(folder: Path, city: City) -> None:
    hospitals = [each.place for each in city.hospitals]
    for name, places in (("stations", city.stations), ("hospitals", hospitals)):
        rows = ((each.id, each.name, each.lat, each.lon) for each in places)
        _write(folder / f"{name}.csv", ("id", "name", "lat", "lon"), rows)


def write_export(path: Path, city: City, outcome: Outcome) -> None:
    """A row for each unit that was sent, in local time."""

    def row(response: Response) -> list[object]:
        call = response.call
        times_s = response.times_s | {"received": call.time_s}
        cells = {
            name: f"{city.local(round(at_s)):{city.export_time}}" for name, at_s in times_s.items()
        }
        cells |= {"call": call.id, "priority": call.priority.name}
        cells |= {"lat": call.place.lat, "lon": call.place.lon}
        cells |= {"unit": response.unit, "class": response.unit_class}
        cells["hospital"] = call.hospital.place.name if "at_hospital" in times_s else ""
        return [cells.get(column, "") for column in city.export_titles]

    responses = sorted(outcome.responses, key=lambda each: each.call.id)
    _write(path, list(city.export_titles.values()), map(row, responses))


def write_trace(path: Path, city: City, calls: list[Call]) -> None:
    rows = (
        (city.local(call.time_s).isoformat(), call.place.lat, call.place.lon, call.priority.name)
        for call in calls
    )
    _write(path, ("time", "lat", "lon", "priority"), rows)


def write_truth(path: Path, outcome: Outcome) -> None:
    """A row for each row of the trace. The unit and its stages are those of the first one sent."""
    firsts = {each.call: each for each in outcome.responses if each.first}

    def row(call: Call, response_s: float) -> list[object]:
        first = firsts[call]
        sent_s, left_s = first.times_s["dispatched"], first.times_s["en_route"]
        stages_s = [call.handling_s, sent_s - call.time_s - call.handling_s, left_s - sent_s]
        ending = ["", "", ""]
        if not call.cancelled_at:
            late = int(response_s > call.priority.threshold_s)
            ending = [f"{first.times_s['on_scene'] - left_s:.1f}", f"{response_s:.1f}", late]
        unit = [first.unit, first.unit_class, first.station, *first.start]
        return [call.id, call.priority.name, *unit, *(f"{each:z.1f}" for each in stages_s), *ending]

    header = "id priority unit class station start_lat start_lon handling_s wait_s chute_s drive_s"
    rows = map(row, outcome.calls, outcome.response_s())
    _write(path, [*header.split(), "response_s", "late"], rows)


def write_roster(path: Path, city: City) -> None:
    def clock(hours: float) -> str:
        return f"{int(hours % 24):02}:{round(hours % 1 * 60):02}"

    rows = []
    for crew in city.crews:
        shifts = [
            (clock(s.start_h), clock(s.start_h + s.hours), " ".join(_DAYS[day] for day in s.days))
            for s in crew.shifts
        ]
        rows += [
            (crew.unit, crew.unit_class, crew.home.id, *each) for each in shifts or [("",) * 3]
        ]
    _write(path, ("id", "class", "home", "shift_start", "shift_end", "days"), rows)


def init_arguments(folder: Path, city: City) -> list[str]:
    """All that the agency tells `moveup init`, but for `--out`."""
    files = {
        "--roads": city.osm,
        "--sites": folder / "stations.csv",
        "--hospitals": folder / "hospitals.csv",
    }
    options = files | {"--time-zone": city.opened.tzinfo, "--set": city.rules}
    return [str(folder / "export.csv"), *(str(word) for pair in options.items() for word in pair)]


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
