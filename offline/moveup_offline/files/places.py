"""Files of zones, sites and hospitals."""

import re
from collections.abc import Iterator, Mapping, Sequence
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
from moveup_offline.files.columns.roles import Casting, ColumnsRead, Role, open_table
from moveup_offline.files.columns.samples import Column
from moveup_offline.files.formats import Row
from moveup_offline.files.names import fold
from moveup_offline.files.positions import (
    cast_positions,
    has_positions,
    on_globe,
    position_roles,
    read_positions,
)
from moveup_offline.files.sheet import Sheet, collect, whole_sheet

_OF_ZONE = "id code number incident call scene location"
ZONE = Role("zone, zone response, postcode, tract", f"{_OF_ZONE} postcode")
_DEMAND = Role("demand, count, population", "call incident duration number")
_POSITIONS = position_roles("station hospital zone postcode tract call incident case scene")
_NOUNS = {
    "zones": ["zone", "postcode", "tract", "district"],
    "sites": ["station"],
    "hospitals": ["hospital"],
}
_OWN_ROLES = {
    "zones": {"demand": _DEMAND},
    "sites": {
        "capacity": Role("capacity", "unit station number"),
        "opening_cost": Role("opening cost"),
        "zone": ZONE,
    },
    "hospitals": {"zone": ZONE},
}
_PERIOD_DEMAND = re.compile(r"demand[_ ]+(.+)", re.IGNORECASE)
_PRIORITY_DEMAND = re.compile(r"demand[_ ]+priority[_ ]+(.+)", re.IGNORECASE)


def read_zones(path: Path, settings: Settings, need_demand: bool = True) -> Zones:
    """Without `need_demand`, a file that states none gives every zone a demand of 0."""
    periods = [period.name for period in settings.periods]
    priorities = {each.name: f"demand_priority_{each.name}" for each in settings.priorities}
    own = [*(f"demand_{name}" for name in periods), *priorities.values()]
    columns = dict.fromkeys(own, Role()) | {"demand": _DEMAND}
    sheet = _read(path, settings, "zones", columns)
    zones = Zones(
        **_places(sheet, settings), node=np.arange(len(sheet)), demand=np.zeros(len(sheet))
    )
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
    sheet = _read(path, settings, "sites", _OWN_ROLES["sites"])
    capacity = np.minimum(sheet.amounts("capacity", UNLIMITED, whole=True), UNLIMITED)
    return Sites(
        **_places_in(sheet, settings, zones),
        capacity=capacity.astype(int),
        opening_cost=sheet.amounts("opening_cost", np.nan),
    )


def read_hospitals(path: Path | None, settings: Settings, zones: Zones | None) -> Places:
    """A hospital's `node` is its zone, or -1 if it has none. Without a file there are none."""
    if path is None:
        return Places((), (), np.zeros(0), np.zeros(0), np.zeros(0, int))
    sheet = _read(path, settings, "hospitals", _OWN_ROLES["hospitals"])
    return Places(**_places_in(sheet, settings, zones))


def place_columns(path: Path, settings: Settings, kind: str) -> ColumnsRead:
    """What the columns of a file of "sites", "hospitals" or "zones" are taken for."""
    return _cast(path, settings, kind, _OWN_ROLES[kind])[0].summary()


def unknown_period(name: str, periods: Sequence[str]) -> str:
    if periods:
        return unknown("period", name, periods)
    return f"moveup.toml has no [[periods]], so none is called {name!r}"


def _read(path: Path, settings: Settings, kind: str, own: Mapping[str, Role]) -> Sheet:
    casting, rows = _cast(path, settings, kind, own)
    limit = limits.MAX_ZONES if kind == "zones" else limits.MAX_SITES
    sheet = collect(path, settings.input, casting.header, casting.indices, islice(rows, limit + 1))
    limits.require_within(len(sheet), limit, kind, path)
    sheet = whole_sheet(sheet)
    # A file with moveup's own title is held to its rules. A list made for another purpose is not.
    return (
        sheet if kind == "zones" or fold(sheet.titles["id"]) == "id" else _one_row_each(sheet, kind)
    )


def _cast(
    path: Path, settings: Settings, kind: str, own: Mapping[str, Role]
) -> tuple[Casting, Iterator[Row]]:
    nouns = _NOUNS[kind]
    numbered = [f"{noun} {word}" for word in ("id", "code", "number") for noun in nouns]
    named = Role(
        ", ".join([*(f"{noun} name" for noun in nouns), "name", "description"]),
        "location unit",
        is_checked=True,
    )
    number = Role(
        ", ".join([*numbered, *nouns]), f"location agency {'id code number' * (kind == 'zones')}"
    )
    roles = {"id": number, "name": named} | _POSITIONS | dict(own)
    casting, rows = open_table(path, roles, settings, kind)
    for name in own:  # by moveup's own titles
        casting.cast(name, Role(), matters=False)
    cast_positions(casting, _POSITIONS, is_needed=False)
    # A counter of rows gives way to the number that the agency knows the place by.
    casting.cast(
        "id", number, lambda each: each.text == "id" or not _is_row_id(each), matters=False
    )
    casting.cast("id", Role("id, code, number, counter"), matters=False)
    casting.cast("name", named, matters=False)
    for name, role in own.items():
        casting.cast(name, role, matters=False)
    if "name" not in casting:  # as in "Station ID, Station"
        casting.cast(
            "name", Role(", ".join(nouns)), lambda each: not each.is_numeric, matters=False
        )
    for other in ("name", "zone"):
        if other in casting:
            casting.found.setdefault("id", casting.found[other])
    if "id" not in casting:
        raise casting.missing("id")
    if ("lat" in casting) != ("lon" in casting) and "position" not in casting:
        raise casting.missing("lon" if "lat" in casting else "lat")
    return casting, rows


def _is_row_id(column: Column) -> bool:
    return column.title.words == {"id"} and column.is_counter


def _one_row_each(sheet: Sheet, kind: str) -> Sheet:
    """A list may have a row for each unit of a station, and stations without a number."""
    ids = sheet.cells("id").copy()
    places = list(zip(*map(sheet.text, ("id", "lat", "lon", "position", "zone")), strict=True))
    first = {place: index for index, place in reversed(list(enumerate(places)))}
    keep = np.isin(np.arange(len(sheet)), list(first.values()))
    if not keep.all():
        note(
            f"listed more than once, and taken once: {some(sorted(set(ids[~keep].tolist())))}",
            sheet.path,
        )
    if (blank := keep & (ids == "")).any() and has_positions(sheet):
        for index in np.flatnonzero(blank):
            ids[index] = sheet.cells("name")[index] or f"{kind[:-1]}-row-{sheet.rows[index]}"
        given = some(ids[blank].tolist())
        note(f"{sheet.titles['id']} is empty in some rows, whose ids are now {given}", sheet.path)
    return replace(sheet, columns={**sheet.columns, "id": ids}).where(keep)


def _places_in(sheet: Sheet, settings: Settings, zones: Zones | None) -> dict[str, Any]:
    """Places that may name a zone. Without a position, such a place lies at the zone's."""
    if zones is None:
        return _places(sheet, settings) | {"node": np.full(len(sheet), -1)}
    column = "zone" if "zone" in sheet else "id"
    if not has_positions(sheet) and ("zone" in sheet or sheet.look_up("id", zones.ids).max() >= 0):
        node = sheet.indices(column, "zone", zones.ids)
        sheet.refuse(node < 0, column, "")
        return _labels(sheet) | {"lat": zones.lat[node], "lon": zones.lon[node], "node": node}
    # A station's postal code is part of its address, unless the zones are postal codes.
    is_zone = fold(sheet.titles.get("zone", "")).startswith("zone")
    if not is_zone and not set(sheet.text("zone")) <= set(zones.ids):
        return _places_in(sheet, settings, None)
    return _places(sheet, settings) | {"node": sheet.indices("zone", "zone", zones.ids)}


def _places(sheet: Sheet, settings: Settings) -> dict[str, Any]:
    if not has_positions(sheet):
        cause = "there is no column 'lat', nor one with a usual name for it; name it with --set"
        fix = "columns.sites.lat=NAME, or the like for lon, hospitals and zones"
        raise InputError(f"{cause} {fix}. The columns are {some(sheet.header, 40)}", sheet.path)
    lat, lon = read_positions(sheet, settings.time_zone)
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
