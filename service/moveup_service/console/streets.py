"""The roads on the console's map, and the routes that moves take over them."""

import gzip
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Header, Query, Response
from pydantic_core import to_json

from moveup_contracts.arrays import Floats
from moveup_contracts.roads import Roads
from moveup_contracts.roads.router import router_for
from moveup_contracts.roads.routes import RoadRoutes
from moveup_contracts.roads.streets import streets
from moveup_contracts.travel import Travel
from moveup_service.api.access import Reader, Running

router = APIRouter()

_TOLERANCE_M, _MOST_CORNERS = 2, 800_000
_PER_DEGREE = 100_000

Latitude = Annotated[float, Query(ge=-90, le=90)]
Longitude = Annotated[float, Query(ge=-180, le=180)]


@router.get("/streets")
def get_streets(
    service: Running, _: Reader, accept_encoding: Annotated[str, Header()] = ""
) -> Response:
    region = service.region
    packed = _streets_document(region.travel.roads, region.zones.lon.item(0))
    if "gzip" in accept_encoding:
        return Response(packed, media_type="application/json", headers={"Content-Encoding": "gzip"})
    return Response(gzip.decompress(packed), media_type="application/json")


@router.get("/route")
def get_route(
    service: Running, _: Reader, lat: Latitude, lon: Longitude, to_lat: Latitude, to_lon: Longitude
) -> dict[str, Any]:
    """Its corners are empty if no road is known to lead there."""
    routes = _routes(service.region.travel)
    line = routes.line((lat, lon), (to_lat, to_lon)) if routes else None
    return {"corners": _as_steps(np.column_stack([line.lat, line.lon])) if line else []}


@lru_cache(maxsize=1)
def _streets_document(roads: Roads | None, near_lon: float) -> bytes:
    drawn = streets(roads, near_lon, _TOLERANCE_M, _MOST_CORNERS) if roads else []
    document = {
        "credit": roads.credit if roads else "",
        "streets": [[each.name, each.rank, _as_steps(each.corners)] for each in drawn],
    }
    return gzip.compress(to_json(document), 5)


@lru_cache(maxsize=1)
def _routes(travel: Travel) -> RoadRoutes | None:
    if not travel.roads:
        return None
    return RoadRoutes(router_for(travel.roads, travel.lat, travel.lon), travel.curve)


def _as_steps(corners: Floats) -> list[int]:
    """Latitudes and longitudes in turn, in 100,000ths of a degree from the corner before."""
    return np.diff((corners * _PER_DEGREE).round().astype(int), axis=0, prepend=0).ravel().tolist()
