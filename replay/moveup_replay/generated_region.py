"""A made-up region of towns and countryside, for the demo, tests and benchmarks."""

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.region import UNLIMITED, Places, Region, Sites, Zones
from moveup_contracts.settings import Overrides, parse_settings
from moveup_contracts.travel import Travel

_CENTRE_LAT, _CENTRE_LON = 52.0, 5.0
_KM_PER_DEGREE = 111.2
_KM2_PER_UNIT = 95
_STEMS = (
    "Ash Birch Clay Dun Elm Fern Gold Hart Ivy King Lark Mill North Oak Pine Red Stone Thorn "
    "West Yew"
)
_ENDINGS = "ford by field wick ton bridge dale mere gate well"


def generated_region(
    seed: int = 0,
    *,
    zones: int = 240,
    sites: int = 18,
    units: int = 16,
    busy_fraction: float = 0.35,
    settings: Overrides | None = None,
) -> Region:
    """A region as large as its fleet can serve: static homes leave roughly a tenth late."""
    rng = np.random.default_rng(seed)
    radius_km = np.sqrt(_KM2_PER_UNIT * units * (1 - busy_fraction) ** 1.6 / np.pi)
    xy_km = _sunflower(zones) * radius_km
    xy_km += rng.normal(0, 0.25 * radius_km / np.sqrt(zones), xy_km.shape)
    demand = _demand(xy_km, towns=max(3, units // 3), rng=rng)
    lat = _CENTRE_LAT + xy_km[:, 1] / _KM_PER_DEGREE
    lon = _CENTRE_LON + xy_km[:, 0] / (_KM_PER_DEGREE * np.cos(np.radians(_CENTRE_LAT)))
    at_sites = _spread(xy_km, demand**0.3, sites)
    at_hospitals = _spread(xy_km, demand, min(zones, max(2, units // 5)))
    towns = _town_names(sites, rng)
    town_of = np.linalg.norm(xy_km[:, None] - xy_km[at_sites], axis=2).argmin(axis=1)
    fleet = {"units": units, "busy_fraction": busy_fraction}
    parsed = parse_settings({"name": "Demo County", "fleet": fleet}, settings)

    def places(
        prefix: str, at: Ints, suffix: str = ""
    ) -> tuple[tuple[str, ...], tuple[str, ...], Floats, Floats, Ints]:
        ids = tuple(f"{prefix}{number}" for number in range(1, len(at) + 1))
        return ids, tuple(towns[town] + suffix for town in town_of[at]), lat[at], lon[at], at

    return Region(
        settings=parsed,
        zones=Zones(*places("Z", np.arange(zones)), demand),
        sites=Sites(*places("S", at_sites), np.full(sites, UNLIMITED), np.full(sites, np.nan)),
        hospitals=Places(*places("H", at_hospitals, " Hospital")),
        travel=Travel(lat, lon, parsed.travel),
    )


def _sunflower(count: int) -> Floats:
    """Points spread evenly over the unit disc, as [point, xy]."""
    rank = np.arange(count) + 0.5
    angle = rank * np.pi * (3 - np.sqrt(5))
    return np.sqrt(rank / count)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def _demand(xy_km: Floats, towns: int, rng: np.random.Generator) -> Floats:
    """A quarter of the calls are rural. The towns share the rest by Zipf's law."""
    urban = np.zeros(len(xy_km))
    for rank in range(1, towns + 1):
        centre = 0.85 * xy_km[rng.integers(len(xy_km))]
        town = 1 / (1 + (np.linalg.norm(xy_km - centre, axis=1) / (3 / rank**0.4)) ** 4)
        urban += town / town.sum() / rank
    rural = rng.lognormal(0, 0.5, len(xy_km))
    return 0.75 * urban / urban.sum() + 0.25 * rural / rural.sum()


def _spread(xy_km: Floats, weight: Floats, count: int) -> Ints:
    """Zones that are heavy, and far from the others chosen and from the border."""
    from_centre = np.linalg.norm(xy_km, axis=1)
    room_km = 2 * (from_centre.max() - from_centre) + 1
    chosen = []
    for _ in range(count):
        chosen.append(int(np.argmax(weight * room_km)))
        room_km = np.minimum(room_km, np.linalg.norm(xy_km - xy_km[chosen[-1]], axis=1))
    return np.array(chosen)


def _town_names(count: int, rng: np.random.Generator) -> list[str]:
    names = [stem + ending for stem in _STEMS.split() for ending in _ENDINGS.split()]
    order = rng.permutation(len(names))
    return [names[order[town % len(names)]] for town in range(count)]
