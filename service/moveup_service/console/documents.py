"""What the page is sent. static/types.d.ts states the same shapes."""

import hashlib
from functools import lru_cache
from typing import Any

from pydantic_core import to_json

from moveup_contracts.geo import distance_m
from moveup_contracts.outlines import outlines
from moveup_contracts.pace import Pace
from moveup_contracts.policies import POLICIES
from moveup_contracts.region import Places, Region
from moveup_contracts.wire.moves import WireMove
from moveup_service import alerts, views
from moveup_service.amendments import Booking
from moveup_service.console.labels import labels
from moveup_service.console.page import FILES, PAGE
from moveup_service.engine import Coverage
from moveup_service.live_changes import listed
from moveup_service.service import Service
from moveup_service.store.tokens import Role, Token

Document = dict[str, Any]


def region_document(files: Region, region: Region) -> Document:
    """`region` has the overrides, changed settings and learnt demand."""
    settings, sites, lasting = region.settings, region.sites, _files_document(files)
    shares = (region.zones.demand / region.zones.demand.sum()).tolist()
    labelled = zip(_places(sites), labels(sites.ids, sites.names), sites.capacity, strict=True)
    return lasting | {
        "policy": settings.policy.kind._asdict(),
        "threshold": settings.policy.threshold,
        "expire_s": settings.policy.expire_s,
        "zones": [
            zone | {"demand": share} for zone, share in zip(lasting["zones"], shares, strict=True)
        ],
        "sites": [
            site
            | {"label": label, "closed": not room, "extra": site["id"] not in files.sites.index}
            for site, label, room in labelled
        ],
        "hospitals": _places(region.hospitals),
    }


@lru_cache(maxsize=1)
def _files_document(files: Region) -> Document:
    settings, zones = files.settings, files.zones
    drawn = zip(_places(zones), outlines(zones.lat, zones.lon), strict=True)
    document = {
        "name": settings.name,
        "time_zone": settings.time_zone,
        "policies": {name: kind.title for name, kind in POLICIES.items()},
        "priorities": [
            {"name": each.name, "limit_s": sorted({*each.standard.zone_limit_s.tolist()})}
            for each in files.priorities
        ],
        "classes": files.classes[:-1],
        **settings.console.model_dump(),
        "periods": [
            {"name": period.name, "start": f"{period.start:%H:%M}", "days": period.days or []}
            for period in settings.periods
        ],
        "zones": [zone | {"outline": shape} for zone, shape in drawn],
        "has_roads": files.travel.roads is not None,
    }
    # An open page reloads when this changes, as after an upgrade. That mutes it, so a live change
    # must not.
    rest = _places(files.sites), _places(files.hospitals), files.sites.capacity.tolist()
    edition = hashlib.sha256(to_json([document, rest, settings.policy, zones.demand.tolist()]))
    for path in (PAGE, *FILES.values()):
        edition.update(path.read_bytes())
    return document | {"edition": edition.hexdigest()[:16]}


def picture(service: Service, token: Token, pace: Pace | None, priority: str | None) -> Document:
    """The fleet as it is: a move that nobody has answered has not been followed yet."""
    chosen = _priority(service.region, priority)
    with service.reading() as turn:
        view = turn.engine.view(turn.now_s, followed=False)
        coverage = turn.engine.coverage_now(turn.now_s, priority=chosen)
        if_followed = turn.engine.coverage(turn.now_s, priority=chosen).expected
        raised = alerts.current(service.replica, turn).values()
    table = turn.engine.tables.of(view.period)
    health = views.heartbeat(service.replica)
    return {
        "edition": _files_document(service.region)["edition"],
        "revision": turn.head.revision,
        "alerts": [alert._asdict() for alert in raised],
        "building": views.building(service.replica, turn),
        "overrides": [_override(service.region, each) for each in turn.amendments.bookings],
        "may_administer": token.role == Role.ADMIN,
        "time_s": turn.now_s,
        "viewer": token.name,
        "may_act": token.role in (Role.DISPATCHER, Role.ADMIN),
        "shadow": service.replica.mode.shadow,
        "ready": health.ready,
        "feed_silent": health.feed_silent and not service.region.settings.console.by_hand,
        "feed_silence_s": health.feed_silence_s,
        "tables_version": turn.head.version or 0,
        "period": view.period,
        "level": view.level,
        "threshold": view.threshold,
        "priority": priority or "",
        "coverage": _coverage(coverage),
        "coverage_if_followed": if_followed,
        "free_by_class": view.free_by_class,
        "units": [
            vars(unit) | {"tier": table.split[table.tier_of(unit.unit_class)].name}
            for unit in view.units
        ],
        "wanted": {site.id: site.wanted_by_tier for site in view.sites},
        # A move to the site that its unit never left only withdraws earlier advice from the CAD.
        "moves": [WireMove.of(move) for move in view.moves if move.site != move.from_site],
        "shift": pace,
    }


def preview(service: Service, unit: str, site: str, priority: str | None) -> Document:
    with service.reading() as turn:
        effect = turn.engine.preview(unit, site, turn.now_s, _priority(service.region, priority))
    coverages = {"before": _coverage(effect.before), "after": _coverage(effect.after)}
    return {"unit": unit, "site": site, **vars(effect), **coverages}


def _override(files: Region, booking: Booking) -> Document:
    shown, zones, hospitals = listed(booking), files.zones, files.hospitals
    document = shown.model_dump()
    if shown.hospital in hospitals.index:
        document["hospital_name"] = hospitals.names[hospitals.index[shown.hospital]]
    if shown.lat is not None and shown.lon is not None:
        document["near"] = zones.names[
            distance_m(shown.lat, shown.lon, zones.lat, zones.lon).argmin()
        ]
    return document


def _priority(region: Region, name: str | None) -> int | None:
    """None is all calls. So is a name that a page has kept from before a restart."""
    names = [each.name for each in region.priorities]
    return names.index(name) if name in names else None


def _coverage(coverage: Coverage) -> Document:
    per_cent = (100 * coverage.zones).round().astype(int)
    return {"expected": coverage.expected, "zones": per_cent.tolist()}


def _places(places: Places) -> list[Document]:
    columns = zip(places.ids, places.names, places.lat.tolist(), places.lon.tolist(), strict=True)
    return [dict(zip(("id", "name", "lat", "lon"), row, strict=True)) for row in columns]
