"""Reading an agency's own files, as the start of a new region."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.geo import Nearest
from moveup_contracts.notes import note
from moveup_contracts.progress import Progress
from moveup_contracts.region import Places, Region, Zones
from moveup_contracts.roads import Roads
from moveup_contracts.roads.router import network_of
from moveup_contracts.settings import Settings
from moveup_contracts.trace import Trace
from moveup_contracts.travel import Travel
from moveup_offline.estimate.centres import among_calls, on_streets
from moveup_offline.estimate.h3_zones import fitting_resolution, zones_around
from moveup_offline.estimate.misplaced import placed_near
from moveup_offline.estimate.travel.agency import agency_matrix_s
from moveup_offline.estimate.travel.network import over_roads, roads_around
from moveup_offline.estimate.travel.osm import read_roads
from moveup_offline.estimate.travel.osrm import ask_osrm
from moveup_offline.estimate.travel.road_zones import zones_along_roads
from moveup_offline.estimate.travel.snapping import door_to_door_s
from moveup_offline.files.calls.locations import Area
from moveup_offline.files.calls.row_fates import RowFates
from moveup_offline.files.nodes import Nodes
from moveup_offline.files.places import read_hospitals, read_sites, read_zones
from moveup_offline.files.trace import Extract, read_calls


@dataclass(frozen=True)
class Sources:
    """What the agency has. Of `travel`, `roads` and `osrm`, the first that is given is used."""

    sites: Path
    hospitals: Path | None
    calls: Extract | None = None
    zones: Path | None = None
    resolution: int | None = None
    travel: Path | None = None
    roads: Path | None = None
    osrm: str | None = None

    @property
    def travel_source(self) -> str:
        given = {"matrix": self.travel, "roads": self.roads, "osrm": self.osrm, "distance": True}
        return next(name for name, source in given.items() if source)


@dataclass(frozen=True)
class Survey:
    """A region's places and unfitted travel times, and the calls to learn the rest from."""

    region: Region
    trace: Trace
    fates: RowFates | None
    may_scale: bool  # the travel times; an agency's own matrix stands


def survey(sources: Sources, settings: Settings, progress: Progress) -> Survey:
    _require_enough(sources)
    zones = read_zones(sources.zones, settings, not sources.calls) if sources.zones else None
    sites = read_sites(sources.sites, settings, zones)
    hospitals = read_hospitals(sources.hospitals, settings, zones)
    trace = fates = None
    if sources.calls:
        trace, fates = read_calls(sources.calls, settings, Area(sites, hospitals, zones), progress)
    roads = read_roads(sources.roads, settings.travel, progress) if sources.roads else None
    witness = zones or trace or roads or sites
    sites = placed_near(sites, witness.lat, witness.lon, sources.sites)
    if sources.hospitals:
        hospitals = placed_near(hospitals, witness.lat, witness.lon, sources.hospitals)
    if not zones and trace:
        zones, trace = _zoned(trace, sources.resolution, sites, roads, settings)
    elif not zones and roads:
        reach_km = settings.input.max_distance_km
        zones = zones_along_roads(network_of(roads), sites, sources.resolution, reach_km)
    assert zones  # by `_require_enough`
    nodes = Nodes.numbered(zones, sites, hospitals)
    travel = _travel(sources, nodes, roads, settings, progress)
    region = Region(settings, zones, nodes.sites, nodes.hospitals, travel)
    return Survey(region, trace or Trace.of(np.zeros(0)), fates, not sources.travel)


def _require_enough(sources: Sources) -> None:
    if not (sources.calls or sources.zones or sources.roads):
        raise InputError("give a trace of past calls or, if there is none, --zones or --roads")
    if sources.travel and not sources.zones:
        raise InputError("--travel needs --zones: the zones whose ids the matrix uses")
    if sources.zones and sources.resolution is not None:
        raise InputError("--resolution is for H3 zones, and --zones gives others")
    if sources.osrm and (sources.travel or sources.roads):
        note(f"of several sources of travel times, only the {sources.travel_source} is used")


def _zoned(
    trace: Trace, resolution: int | None, sites: Places, roads: Roads | None, settings: Settings
) -> tuple[Zones, Trace]:
    if resolution is None:
        resolution = fitting_resolution(trace.lat, trace.lon)
    zones = among_calls(zones_around(trace.lat, trace.lon, resolution), trace)
    if roads:
        zones = on_streets(zones, trace, sites, roads, settings.travel)
    return zones, replace(trace, zone=Nearest(zones.lat, zones.lon).find(trace.lat, trace.lon)[0])


def _travel(
    sources: Sources, nodes: Nodes, roads: Roads | None, settings: Settings, progress: Progress
) -> Travel:
    roads = roads and roads_around(roads, nodes.lat, nodes.lon)
    curve = Travel(nodes.lat, nodes.lon, settings.travel, roads=roads)
    if sources.travel:
        return replace(
            curve, measured_s=agency_matrix_s(sources.travel, nodes, curve, settings.input)
        )
    if roads:
        routed = over_roads(roads, nodes.lat, nodes.lon, progress)
    elif sources.osrm:
        routed = ask_osrm(sources.osrm, nodes.lat, nodes.lon, progress, nodes.labels)
        routed.seconds[:] /= settings.response.relocation_factor  # a car has no sirens
    else:
        return curve
    return replace(curve, measured_s=door_to_door_s(routed, nodes, settings.travel))
