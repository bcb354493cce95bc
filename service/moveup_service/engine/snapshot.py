"""The fleet as a JSON document. Places stand in it by id, so it outlives a change of region."""

from collections.abc import Iterable
from math import inf
from operator import attrgetter
from typing import Any

from moveup_contracts.events import Status
from moveup_contracts.moves import Move, MoveKind, MoveState
from moveup_service.engine.fleet import STATUSES, Checkpoint, Fleet, Motive, Stall, Unit
from moveup_service.engine.motion import NOWHERE, Route
from moveup_service.engine.region_map import RegionMap

FORMAT = 2
"""Each format only adds fields to the one before."""

_FLEET_FIELDS = ("clock_s", "moves_made", "credit", "drive_credit_s")
_UNIT_FIELDS = (
    "heard_s",
    "status_s",
    "since_s",
    "lat",
    "lon",
    "fix_s",
    "stood_s",
    "posted_s",
    "early_s",
    "stalled_s",
    "own_home",
    "held_until_s",
    "moved_s",
    "moved_before_s",
    "shift_start_s",
    "shift_end_s",
    "shift_moves",
)
_SITE_FIELDS = ("home", "told_site", "left_site")
_of_fleet, _of_unit = attrgetter(*_FLEET_FIELDS), attrgetter(*_UNIT_FIELDS)
_sites_of = attrgetter(*_SITE_FIELDS)
_UNKNOWN = frozenset({None, inf, -inf})


def dump(fleet: Fleet, region_map: RegionMap, ids: Iterable[str] | None) -> dict[str, Any]:
    # Every engine starts with the roster's units, so a whole dump names those that are gone.
    units, names = fleet.units, sorted({*fleet.units, *region_map.roster} if ids is None else ids)
    document = {"format": FORMAT, **_known(_FLEET_FIELDS, _of_fleet(fleet))}
    document["units"] = [_dump_unit(units[name], region_map) for name in names if name in units]
    if forgotten := [name for name in names if name not in units]:
        document["forgotten"] = forgotten
    return document


def load(fleet: Fleet, region_map: RegionMap, document: dict[str, Any], now_s: float) -> None:
    if document["format"] > FORMAT:
        raise ValueError(f"the fleet was saved in format {document['format']}, by a later moveup")
    _fill(fleet, _FLEET_FIELDS, document)
    for name in document.get("forgotten", ()):
        fleet.leave(name)
    for saved in document["units"]:
        unit = _load_unit(saved, region_map, max(now_s, fleet.clock_s))
        if (known := fleet.units.get(unit.id)) is None:
            fleet.join(unit)
        fleet.units[unit.id] = unit
        fleet.on_duty += unit.on_duty - bool(known and known.on_duty)


def _known(names: tuple[str, ...], values: tuple[Any, ...]) -> dict[str, Any]:
    """JSON has no infinity. It stands only for "never", which is each such field's default."""
    return {name: value for name, value in zip(names, values, strict=True) if value not in _UNKNOWN}


def _fill(holder: object, names: tuple[str, ...], saved: dict[str, Any]) -> None:
    for name in names:
        if name in saved:
            setattr(holder, name, saved[name])


def _dump_unit(unit: Unit, region_map: RegionMap) -> dict[str, Any]:
    saved = _known(_UNIT_FIELDS, _of_unit(unit))
    saved["id"], saved["status"] = unit.id, str(unit.status)
    saved["route"] = _dump_route(unit.route, region_map)
    for name, site in zip(_SITE_FIELDS, _sites_of(unit), strict=True):
        if site != NOWHERE:
            saved[name] = region_map.region.sites.ids[site]
    if unit.silent:
        saved["silent"] = True
    if unit.checkpoint:
        saved["checkpoint"], saved["stall"] = list(unit.checkpoint), unit.stall and str(unit.stall)
    if unit.stated_class:
        saved["class"] = unit.stated_class
    if unit.move:
        saved["move"], saved["motive"] = unit.move._asdict(), list(unit.motive)
        saved["fallback"] = _dump_route(unit.fallback, region_map)
    return saved


def _load_unit(saved: dict[str, Any], region_map: RegionMap, now_s: float) -> Unit:
    status, sites = Status(saved["status"]), region_map.region.sites.index
    unit = Unit(
        saved["id"], status, *STATUSES[status], route=_load_route(saved["route"], region_map, now_s)
    )
    _fill(unit, _UNIT_FIELDS, saved)
    unit.stated_class = saved.get("class", "")
    unit.unit_class = region_map.class_of(unit.id, unit.stated_class)
    for name in _SITE_FIELDS:
        setattr(unit, name, sites.get(saved.get(name, ""), NOWHERE))
    if "heard_s" not in saved:
        unit.heard_s = max(unit.status_s, unit.fix_s)
    if saved.get("silent"):
        unit.silent, unit.free, unit.on_duty = True, False, False
    unit.own_home &= unit.home != NOWHERE
    move = saved.get("move")
    if move and move["site"] not in sites and move["state"] == MoveState.PROPOSED:
        unit.route = _load_route(saved["fallback"], region_map, now_s)  # it never set off
    elif move and move["site"] in sites:
        unit.move = Move(
            **move | {"kind": MoveKind(move["kind"]), "state": MoveState(move["state"])}
        )
        unit.fallback = _load_route(saved["fallback"], region_map, now_s)
        unit.motive = Motive(*saved.get("motive", ()))
    # A checkpoint is on the way to a site, which may be gone.
    named = {saved.get(route, {}).get("site") for route in ("route", "fallback")} - {None}
    if "checkpoint" in saved and named <= sites.keys():
        unit.checkpoint = Checkpoint(*saved["checkpoint"])
        unit.stall = saved["stall"] and Stall(saved["stall"])
    return unit


def _dump_route(route: Route, region_map: RegionMap) -> dict[str, Any]:
    node, site, depart_s, arrive_s = route
    if node == NOWHERE:
        return {}
    region = region_map.region
    at = [region.travel.lat.item(node), region.travel.lon.item(node)]
    if site == NOWHERE:
        return {"node": node, "at": at}
    end = {"site": region.sites.ids[site], "to": list(region_map.site_position[site])}
    return {"node": node, "at": at, **end, "depart_s": depart_s, "arrive_s": arrive_s}


def _load_route(saved: dict[str, Any], region_map: RegionMap, now_s: float) -> Route:
    if not saved:
        return Route(NOWHERE)
    node, travel = saved["node"], region_map.region.travel
    if node >= len(travel.lat) or [travel.lat[node], travel.lon[node]] != saved["at"]:
        node = region_map.node_of(*saved["at"])
    site = region_map.region.sites.index.get(saved.get("site", ""), NOWHERE)
    if site == NOWHERE and "to" in saved and now_s >= saved["depart_s"]:
        drive_s = saved["arrive_s"] - saved["depart_s"]
        part = min((now_s - saved["depart_s"]) / drive_s, 1) if drive_s else 1
        node = region_map.node_of(
            *region_map.motion.between((*saved["at"],), (*saved["to"],), part)
        )
    if NOWHERE in (node, site):
        return Route(node)
    return Route(node, site, saved["depart_s"], saved["arrive_s"])
