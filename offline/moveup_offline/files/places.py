"""Files of zones, sites and hospitals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note, some
from moveup_contracts.region import UNLIMITED, Places, Sites, Zones
from moveup_contracts.settings import Settings
from moveup_offline.files import limits
from moveup_offline.files.names import Aliases, fold, listed
from moveup_offline.files.positions import POSITION_ALIASES, has_positions, on_globe, read_positions
from moveup_offline.files.rows import read_rows
from moveup_offline.files.sheet import Sheet, all_names, collect, match_columns, whole_sheet

ZONE_NAMES = listed("zone, zone id, postal code, postcode, zip, zip code, plz, geoid, tract, h3")
_DEMAND = ("calls", "call count", "incidents", "weight", "population", "pop", "inhabitants")
_SITE_NAMES = ("site", "station", "base", "post", "base location", "base locations")
_PERIOD_DEMAND = re.compile(r"demand[_ ]+(.+)", re.IGNORECASE)
_PRIORITY_DEMAND = re.compile(r"demand[_ ]+priority[_ ]+(.+)", re.IGNORECASE)


def read_zones(path: Path, settings: Settings, need_demand: bool = True) -> Zones:
    """Without `need_demand`, a file that states none gives every zone a demand of 0."""
    periods = [period.name for period in settings.periods]
    priorities = {each.name: f"demand_priority_{each.name}" for each in settings.priorities}
    own = [*(f"demand_{name}" for name in periods), *priorities.values()]
    columns = dict.fromkeys(own, ()) | {"demand": _DEMAND}
    sheet = _read(path, ZONE_NAMES, columns, settings, limits.MAX_ZONES, "zones")
    zones = Zones(**_places(sheet), node=np.arange(len(sheet)), demand=np.zeros(len(sheet)))
    if not need_demand:
        return replace(zones, demand=sheet.amounts("demand", 0))
    spare = [title for title in sheet.header if title not in sheet.titles.values()]
    for title in spare:
        if (match := _PERIOD_DEMAND.fullmatch(title)) and not _PRIORITY_DEMAND.fullmatch(title):
            raise InputError(f"column {title}: {unknown_period(match[1], periods)}", path)
    by_period = {}
    if any(f"demand_{name}" in sheet for name in periods):
        by_period = {name: sheet.amounts(f"demand_{name}") for name in periods}
    by_priority = _priority_demand(sheet, priorities, spare)
    parts = by_period or by_priority
    total = sum(parts.values(), zones.demand)
    demand = total if parts and "demand" not in sheet else sheet.amounts("demand")
    if not demand.any() or (parts and not total.any()):
        raise InputError("the demand is 0 in every zone", path)
    return replace(zones, demand=demand, period_demand=by_period, priority_demand=by_priority)


def _priority_demand(
    sheet: Sheet, columns: Mapping[str, str], spare: Sequence[str]
) -> dict[str, Floats]:
    """Priorities may be changed after `init`, so columns that no longer fit them are no error."""
    missing = [column for column in columns.values() if column not in sheet]
    if not missing:
        return {name: sheet.amounts(column) for name, column in columns.items()}
    if len(missing) < len(columns) or any(map(_PRIORITY_DEMAND.fullmatch, spare)):
        cause = f"there is no column {some(missing)}, so every zone has the same mix of priorities"
        note(cause, sheet.path)
    return {}


def read_sites(path: Path, settings: Settings, zones: Zones | None) -> Sites:
    """A site's `node` is its zone, or -1 if it has none."""
    columns = {"capacity": ("max units", "bays", "spaces"), "opening_cost": (), "zone": ZONE_NAMES}
    sheet = _read(path, _SITE_NAMES, columns, settings, limits.MAX_SITES, "sites")
    capacity = np.minimum(sheet.amounts("capacity", UNLIMITED, whole=True), UNLIMITED)
    return Sites(
        **_places_in(sheet, zones),
        capacity=capacity.astype(int),
        opening_cost=sheet.amounts("opening_cost", np.nan),
    )


def read_hospitals(path: Path, settings: Settings, zones: Zones | None) -> Places:
    """A hospital's `node` is its zone, or -1 if it has none."""
    columns = {"zone": ZONE_NAMES}
    sheet = _read(path, ("hospital", "facility"), columns, settings, limits.MAX_SITES, "hospitals")
    return Places(**_places_in(sheet, zones))


def unknown_period(name: str, periods: Sequence[str]) -> str:
    if periods:
        return unknown("period", name, periods)
    return f"moveup.toml has no [[periods]], so none is called {name!r}"


def _read(
    path: Path, nouns: Sequence[str], own: Aliases, settings: Settings, limit: int, what: str
) -> Sheet:
    ids = [f"{noun} {word}" for word in ("id", "code", "number", "no", "nr") for noun in nouns]
    aliases = {
        "id": (*ids, *nouns, "code", "number", "no", "nr", "index", "objectid", "fid"),
        "name": (*(f"{noun} name" for noun in nouns), "label", "title", "naam", "nom", "nombre"),
        **POSITION_ALIASES,
        **own,
    }
    rows = read_rows(path, all_names(aliases), settings.input)
    _, header = next(rows)
    found = match_columns(header, aliases, path)
    if "id" not in found and "name" in found:
        found["id"] = found["name"]
    sheet = collect(path, settings.input, header, found, islice(rows, limit + 1))
    limits.require_within(len(sheet), limit, what, path)
    sheet.require("id")
    return whole_sheet(sheet)


def _places_in(sheet: Sheet, zones: Zones | None) -> dict[str, Any]:
    """Places that may name a zone. Without a position, such a place lies at the zone's."""
    if zones is None:
        return _places(sheet) | {"node": np.full(len(sheet), -1)}
    if not has_positions(sheet) and "lat" not in sheet and "lon" not in sheet:
        node = sheet.indices(column := "zone" if "zone" in sheet else "id", "zone", zones.ids)
        sheet.refuse(node < 0, column, "")
        return _labels(sheet) | {"lat": zones.lat[node], "lon": zones.lon[node], "node": node}
    # A station's postal code is part of its address, unless the zones are postal codes.
    is_zone = fold(sheet.titles.get("zone", "")).startswith("zone")
    if not is_zone and not set(sheet.text("zone")) <= set(zones.ids):
        return _places_in(sheet, None)
    return _places(sheet) | {"node": sheet.indices("zone", "zone", zones.ids)}


def _places(sheet: Sheet) -> dict[str, Any]:
    if not has_positions(sheet):
        sheet.require("lat", "lon")
    lat, lon = read_positions(sheet)
    in_columns = "lat" in sheet and "lon" in sheet
    for column, values in (("lat", lat), ("lon", lon)):
        source = column if in_columns else "position"
        sheet.refuse(~np.isfinite(values), source, "is not a number or a position")
    if not (valid := on_globe(lat, lon)).all():
        at = int(valid.argmin())
        swapped = "; they may be swapped" if on_globe(lon[at], lat[at]) else ""
        raise sheet.error(at, f"there is no latitude {lat[at]:g}, longitude {lon[at]:g}{swapped}")
    return _labels(sheet) | {"lat": lat, "lon": lon}


def _labels(sheet: Sheet) -> dict[str, Any]:
    ids = sheet.text("id")
    sheet.refuse(sheet.cells("id") == "", "id", "")
    first: dict[str, int] = {}
    for index, each in enumerate(ids):
        if first.setdefault(each, index) != index:
            raise sheet.error(index, f"duplicate id {each!r}, as in row {sheet.rows[first[each]]}")
    names = tuple(name or each for name, each in zip(sheet.text("name"), ids, strict=True))
    return {"ids": tuple(ids), "names": names}
