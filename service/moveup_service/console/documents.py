"""What the page is sent. static/types.d.ts states the same shapes."""

import hashlib
from functools import lru_cache
from typing import Any

from pydantic_core import to_json

from moveup_contracts.outlines import outlines
from moveup_contracts.pace import Pace
from moveup_contracts.region import Places, Region
from moveup_contracts.wire.moves import WireMove
from moveup_service import views
from moveup_service.console.labels import labels
from moveup_service.console.page import FILES, PAGE
from moveup_service.engine import Coverage
from moveup_service.service import Service
from moveup_service.store.tokens import Role, Token

Document = dict[str, Any]


@lru_cache(maxsize=1)
def region_document(region: Region) -> Document:
    """What changes only with the files, overrides, settings or learnt demand."""
    settings, zones, sites = region.settings, region.zones, region.sites
    shares = (zones.demand / zones.demand.sum()).tolist()
    drawn = zip(_places(zones), shares, outlines(zones.lat, zones.lon), strict=True)
    labelled = zip(_places(sites), labels(sites.ids, sites.names), sites.capacity, strict=True)
    document = {
        "name": settings.name,
        "time_zone": settings.time_zone,
        "policy": settings.policy.kind._asdict(),
        "threshold": settings.policy.threshold,
        "priorities": [
            {"name": each.name, "limit_s": sorted({*each.standard.zone_limit_s.tolist()})}
            for each in region.priorities
        ],
        "classes": region.classes[:-1],
        "expire_s": settings.policy.expire_s,
        **settings.console.model_dump(),
        "periods": [
            {"name": period.name, "start": f"{period.start:%H:%M}", "days": period.days or []}
            for period in settings.periods
        ],
        "zones": [zone | {"demand": share, "outline": shape} for zone, share, shape in drawn],
        "sites": [site | {"label": label, "closed": not room} for site, label, room in labelled],
        "hospitals": _places(region.hospitals),
        "has_roads": region.travel.roads is not None,
    }
    # An open page reloads when this changes, as after an upgrade.
    edition = hashlib.sha256(to_json(document))
    for path in (PAGE, *FILES.values()):
        edition.update(path.read_bytes())
    return document | {"edition": edition.hexdigest()[:16]}


def picture(service: Service, token: Token, pace: Pace | None, priority: str | None) -> Document:
    """The fleet as it is: a move that nobody has answered has not been followed yet."""
    chosen = _priority(service.region, priority)
    with service.reading() as turn:
        view = turn.engine.view(turn.now_s, followed=False)
        coverage = turn.engine.coverage(turn.now_s, followed=False, priority=chosen)
        if_followed = turn.engine.coverage(turn.now_s, priority=chosen).expected
    table = turn.engine.tables.of(view.period)
    health = views.heartbeat(service.replica)
    return {
        "edition": region_document(turn.engine.region)["edition"],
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
        "wanted": [site.wanted_by_tier for site in view.sites],
        # A move to the site that its unit never left only withdraws earlier advice from the CAD.
        "moves": [WireMove.of(move) for move in view.moves if move.site != move.from_site],
        "shift": pace,
    }


def preview(service: Service, unit: str, site: str, priority: str | None) -> Document:
    with service.reading() as turn:
        effect = turn.engine.preview(unit, site, turn.now_s, _priority(service.region, priority))
    coverages = {"before": _coverage(effect.before), "after": _coverage(effect.after)}
    return {"unit": unit, "site": site, **vars(effect), **coverages}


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
