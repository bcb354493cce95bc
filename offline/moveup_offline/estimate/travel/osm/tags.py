"""What the tags of a way or a node mean for an ambulance."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from moveup_contracts.roads import ROAD_CLASSES
from moveup_contracts.settings.travel import RoadClass, TravelSettings
from moveup_offline.estimate.travel.osm.quantities import length_m, limit_kmh

Tags = Mapping[str, str]

# With sirens, junctions included.
_KMH: dict[RoadClass, float] = {
    "motorway": 95,
    "trunk": 70,
    "primary": 55,
    "secondary": 50,
    "tertiary": 45,
    "unclassified": 40,
    "residential": 30,
    "living_street": 15,
    "service": 15,
    "link": 45,
}
SHARE_OF_LIMIT = 0.95
_CLASS_OF: dict[str, RoadClass] = {each: each for each in ROAD_CLASSES if each != "link"}
_CLASS_OF |= {"road": "unclassified", "busway": "secondary"}
_ONLY_IF_OPENED = ("pedestrian", "track", "path", "footway", "cycleway", "bridleway")

# Whom a tag is for, the most specific first. What is closed to buses alone stays open.
_OWN, _BUSES = ("ambulance", "emergency"), ("psv", "bus")
_CARS = ("motorcar", "motor_vehicle", "vehicle", "access")
_YES = {"yes", "designated", "official", "permissive", "destination", "emergency"}
_RESTRICTED = {"private", "permit", "delivery", "customers", "agricultural", "forestry", "psv"}

_FORWARD, _BACKWARD = (True, False), (False, True)
_BOTH, _NEITHER = (True, True), (False, False)
_ONEWAY = dict.fromkeys(("yes", "true", "1"), _FORWARD)
_ONEWAY |= dict.fromkeys(("-1", "reverse"), _BACKWARD)
_ONEWAY |= dict.fromkeys(("no", "false", "0", "alternating"), _BOTH)
_ONEWAY["reversible"] = _NEITHER  # it runs one way for hours, and the map does not say when

_LIMIT_KEYS = ("maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed", "zone:traffic")
_HEIGHT_KEYS = ("maxheight", "maxheight:physical")
_WIDTH_KEYS = ("maxwidth", "maxwidth:physical", "width")
_OPENING_BARRIERS = re.compile(
    "no|entrance|arch|border_control|cattle_grid|checkpoint|height_restrictor|sally_port|toll_booth"
    "|(|lift_|swing_|sliding_|bump_|hampshire_)gate"
)
_NODE_KEYS = ("barrier", *_OWN, *_CARS, *_HEIGHT_KEYS, "maxwidth", "maxwidth:physical")


class Road(NamedTuple):
    forward_ms: float  # 0: closed
    backward_ms: float
    road_class: int
    is_link: bool
    name: str


class Profile:
    """An ambulance may use a private road or a bus lane, and opens a gate that is not locked."""

    node_keys = _NODE_KEYS
    """A node with none of these is no obstacle."""

    def __init__(self, settings: TravelSettings) -> None:
        self._settings = settings

    def road(self, tags: Tags) -> Road | None:
        """None for a way that may not be driven."""
        name = " ".join((tags.get("name") or tags.get("ref", "").replace(";", " / ")).split())
        tags = _folded(tags)
        highway = tags.get("highway", "")
        is_link = highway.endswith("_link")
        kind = _CLASS_OF.get(highway.removesuffix("_link"), "unclassified" if is_link else None)
        if highway in _ONLY_IF_OPENED and _is_opened(tags):
            kind = "service"
        if kind is None or _is_unusable(tags) or not self._fits(tags):
            return None
        forward_ms, backward_ms = (
            self._kmh("link" if is_link else kind, tags, side) / 3.6
            if runs and _access(tags, side) != {"no"}
            else 0.0
            for side, runs in zip((":forward", ":backward"), _directions(tags), strict=True)
        )
        if not (forward_ms or backward_ms):
            return None
        return Road(forward_ms, backward_ms, ROAD_CLASSES.index(kind), is_link, name)

    def blocks(self, tags: Tags) -> bool:
        """Whether a node cuts the ways through it."""
        tags = _folded(tags)
        barrier = tags.get("barrier", "no")
        if barrier == "no":
            tags.pop("width", None)  # of a crossing or a sign, and not of the road
        if _access(tags) == {"no"} or not self._fits(tags):
            return True
        if any(_values(tags, key) & _YES for key in _OWN):
            return False
        if tags.get("locked") == "yes":
            return True
        is_level = tags.get("kerb") in ("lowered", "flush", "no") or "highway" in tags
        rises = tags.get("bollard") == "rising"
        if _OPENING_BARRIERS.fullmatch(barrier) or rises or (barrier == "kerb" and is_level):
            return False
        # A trap that lets buses through catches a narrower vehicle.
        return barrier in ("bus_trap", "sump_buster") or not _access(tags) & _YES

    def _fits(self, tags: Tags) -> bool:
        height_m, width_m = self._settings.vehicle_height_m, self._settings.vehicle_width_m
        needs = ((_HEIGHT_KEYS, height_m), (_WIDTH_KEYS, width_m))
        return all(length_m(tags[key]) >= m for keys, m in needs for key in keys if key in tags)

    def _kmh(self, kind: RoadClass, tags: Tags, side: str) -> float:
        if kind in self._settings.road_kmh:
            return self._settings.road_kmh[kind]
        for key in (f"maxspeed{side}", *_LIMIT_KEYS):
            if key in tags and (signed_kmh := limit_kmh(tags[key])):
                # A lane with the national limit is still a lane.
                return min(SHARE_OF_LIMIT * signed_kmh, 1.5 * _KMH[kind])
        return _KMH[kind]


def _folded(tags: Tags) -> dict[str, str]:
    return {key: value.strip().lower() for key, value in tags.items()}


def _values(tags: Tags, key: str) -> set[str]:
    return {each.strip() for each in tags[key].split(";")} if tags.get(key) else set()


def _access(tags: Tags, side: str = "") -> set[str]:
    """The values of the most specific tag that speaks of access."""
    for key in (*_OWN, *_BUSES, *_CARS):
        values = _values(tags, key + side) or _values(tags, key)
        if key in _OWN:  # `emergency` also marks hydrants and ambulance stations
            values &= {"no", *_YES, *_RESTRICTED}
        elif tags.get("service") == "emergency_access" or tags.get("highway") == "busway":
            return {"yes"}
        if values and not (key in _BUSES and values == {"no"}):
            return values
    return set()


def _is_opened(tags: Tags) -> bool:
    """Whether a path is expressly for ambulances, or for all cars."""
    return (
        any(_values(tags, key) & _YES for key in (*_OWN, "motorcar", "motor_vehicle"))
        or any("emergency" in _values(tags, key) for key in _CARS)
        or tags.get("service") == "emergency_access"
    )


def _is_unusable(tags: Tags) -> bool:
    impassable = "impassable" in (tags.get("status"), tags.get("smoothness"))
    return impassable or "yes" in (tags.get("area"), tags.get("impassable"))


def _directions(tags: Tags) -> tuple[bool, bool]:
    def stated(keys: list[str], otherwise: tuple[bool, bool]) -> tuple[bool, bool]:
        return next((_ONEWAY[tags[key]] for key in keys if tags.get(key) in _ONEWAY), otherwise)

    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    for_cars = [*(f"oneway:{key}" for key in _CARS[:-1]), "oneway"]
    cars = stated(for_cars, _FORWARD if implied else _BOTH)
    buses = stated([f"oneway:{key}" for key in _BUSES], _NEITHER)
    return stated([f"oneway:{key}" for key in _OWN], (cars[0] or buses[0], cars[1] or buses[1]))
