"""A map of the zones, shaded by class, with the roads, sites and hospitals on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from moveup.reports.plots.canvas import INK, MUTED, plot, set_height, shortened
from moveup.reports.plots.map_names import MapNames
from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import EARTH_RADIUS_M
from moveup_contracts.outlines import outlines
from moveup_contracts.region import Region
from moveup_contracts.roads.streets import streets

_MOST_NAMED_SITES = 25
_PIXELS_ACROSS = 600
_MOST_CORNERS = 4_000  # a page may hold several maps
_ROAD_WIDTHS = (1.3, 0.95, 0.65, 0.4, 0.25)  # by rank; service roads are left out


@dataclass(frozen=True)
class Shading:
    title: str
    classes: Sequence[tuple[str, str]]  # the words and the colour of each
    of_zone: Ints  # [zone], an index into `classes`


@plot(height_in=5.6)
def zone_map(
    axes: Axes, region: Region, shading: Shading, units: Mapping[str, int] | None = None
) -> None:
    """`units` gives the sites in use, and how many wait at each."""
    zones = region.zones
    cells = [flat_km(region, *np.transpose(each)) for each in outlines(zones.lat, zones.lon)]
    for index, (words, colour) in enumerate(shading.classes):
        own = [cells[zone] for zone in np.flatnonzero(shading.of_zone == index)]
        if shapes := [Path(np.vstack([cell, cell[:1]]), closed=True) for cell in own]:
            shape = Path.make_compound_path(*shapes)
            edge = 0.5 if len(cells) < 1_000 else 0.15
            # Among roads, a zone's border would pass for one more.
            border = colour if region.travel.roads else "white"
            axes.add_patch(PathPatch(shape, fc=colour, ec=border, lw=edge, label=words))
    corners = np.vstack(cells)
    width_km, height_km = np.ptp(corners, axis=0)
    height_in = float(np.clip(6 * height_km / width_km, 3, 5.6))
    names = MapNames(axes, km_per_inch=1.1 * max(width_km / 6, height_km / height_in))
    _places(axes, region, units or {}, names)
    _roads(axes, region, corners, names)
    axes.set_aspect("equal")
    axes.margins(0.04)
    axes.set_axis_off()
    set_height(axes, height_in)
    _scale_bar(axes, corners)
    axes.figure.legend(loc="outside right center", title=shading.title, alignment="left")


def flat_km(region: Region, lat: Floats, lon: Floats) -> Floats:
    """Kilometres east and north of the region's first zone, as [place, xy]."""
    zones = region.zones
    east = ((lon - zones.lon[0] + 180) % 360 - 180) * np.cos(np.radians(zones.lat.mean()))
    return EARTH_RADIUS_M / 1_000 * np.radians(np.column_stack([east, lat - zones.lat[0]]))


def _places(axes: Axes, region: Region, units: Mapping[str, int], names: MapNames) -> None:
    sites, hospitals = region.sites, region.hospitals
    xy_km = flat_km(region, sites.lat, sites.lon)
    used = np.array([bool(units.get(site)) for site in sites.ids])
    marks = (
        ("Hospital", flat_km(region, hospitals.lat, hospitals.lon), "P", 9, "white", INK),
        ("Site without units" if used.any() else "Site", xy_km[~used], "o", 4.5, "white", INK),
        ("Site, with its units", xy_km[used], "o", 11.5, INK, "white"),
    )
    for words, at, marker, size, face, edge in marks:
        if len(at):
            axes.plot(*at.T, marker, ms=size, mfc=face, mec=edge, mew=0.9, label=words, zorder=5)
            names.keep_clear(at, size)
    for site in np.flatnonzero(used):
        east, north = xy_km[site]
        amount = str(units[sites.ids[site]])
        axes.text(east, north, amount, c="white", size=7.5, ha="center", va="center", zorder=6)
    named = np.flatnonzero(used) if units else np.arange(len(sites))
    if len(named) <= _MOST_NAMED_SITES:
        for name, site in zip(shortened([sites.names[at] for at in named]), named, strict=True):
            names.name_place(name, xy_km[site])


def _roads(axes: Axes, region: Region, corners: Floats, names: MapNames) -> None:
    if not (roads := region.travel.roads):
        return
    low, high = corners.min(axis=0), corners.max(axis=0)
    tolerance_m = 1_000 * float((high - low).max()) / _PIXELS_ACROSS
    lines: list[list[Path]] = [[] for _ in _ROAD_WIDTHS]
    named, room = [], _MOST_CORNERS
    for street in streets(roads, region.zones.lon.item(0), tolerance_m, 50 * _MOST_CORNERS):
        if street.rank >= len(lines) or street.length_m < 2 * tolerance_m:
            continue
        xy_km = flat_km(region, *street.corners.T)
        if (inside := ((xy_km > low) & (xy_km < high)).all(axis=1)).any():
            if (room := room - len(xy_km)) < 0:
                break
            lines[street.rank].append(Path(xy_km))
            named.append((street.name, xy_km[inside.argmax() :][: inside.sum()]))
    for own, width in zip(lines, _ROAD_WIDTHS, strict=True):
        if own:
            shape = Path.make_compound_path(*own)
            axes.add_artist(PathPatch(shape, fill=False, ec=INK, alpha=0.5, lw=width, zorder=2))
    names.name_streets(named)
    axes.text(1, 0, roads.credit, transform=axes.transAxes, c=MUTED, size=7, ha="right", va="top")


def _scale_bar(axes: Axes, corners: Floats) -> None:
    (west, south), span_km = corners.min(axis=0), np.ptp(corners, axis=0)
    decade = 10 ** np.floor(np.log10(span_km[0] / 4))
    length_km = max(step * decade for step in (1, 2, 5) if step * decade <= span_km[0] / 3.9)
    below = south - 0.02 * span_km.max()
    axes.plot([west, west + length_km], [below, below], c=MUTED, lw=1.5)
    axes.text(west + 1.1 * length_km, below, f"{length_km:g} km", c=MUTED, size=8, va="center")
