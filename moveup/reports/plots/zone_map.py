"""A map of the zones, shaded by class, with the sites and hospitals on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from moveup.reports.plots.canvas import INK, MUTED, label, plot, set_height, shortened
from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.geo import EARTH_RADIUS_M
from moveup_contracts.outlines import outlines
from moveup_contracts.region import Region

_MOST_NAMED_SITES = 25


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
            axes.add_patch(PathPatch(shape, fc=colour, ec="white", lw=edge, label=words))
    _places(axes, region, units or {})
    axes.set_aspect("equal")
    axes.margins(0.04)
    axes.set_axis_off()
    corners = np.vstack(cells)
    width_km, height_km = np.ptp(corners, axis=0)
    set_height(axes, float(np.clip(6 * height_km / width_km, 3, 5.6)))
    _scale_bar(axes, corners)
    axes.figure.legend(loc="outside right center", title=shading.title, alignment="left")


def flat_km(region: Region, lat: Floats, lon: Floats) -> Floats:
    """Kilometres east and north of the region's first zone, as [place, xy]."""
    zones = region.zones
    east = ((lon - zones.lon[0] + 180) % 360 - 180) * np.cos(np.radians(zones.lat.mean()))
    return EARTH_RADIUS_M / 1_000 * np.radians(np.column_stack([east, lat - zones.lat[0]]))


def _places(axes: Axes, region: Region, units: Mapping[str, int]) -> None:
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
    for site in np.flatnonzero(used):
        east, north = xy_km[site]
        amount = str(units[sites.ids[site]])
        axes.text(east, north, amount, c="white", size=7.5, ha="center", va="center", zorder=6)
    named = np.flatnonzero(used) if units else np.arange(len(sites))
    if len(named) <= _MOST_NAMED_SITES:
        _name_sites(axes, shortened([sites.names[site] for site in named]), xy_km[named])


def _name_sites(axes: Axes, names: list[str], xy_km: Floats) -> None:
    """Each name goes above its site, or else below, or is left out where it would hide another."""
    span_km = max(axes.dataLim.width, axes.dataLim.height)
    letter_km, line_km = span_km / 80, span_km / 33
    taken = [(east, north, letter_km) for east, north in xy_km]
    for name, (east, north) in zip(map(label, names), xy_km, strict=True):
        half_km = letter_km * len(name) / 2
        for at in (north + line_km, north - line_km):
            if all(
                abs(x - east) > half + half_km or abs(y - at) > 0.9 * line_km
                for x, y, half in taken
            ):
                box = {"fc": "white", "ec": "none", "alpha": 0.75, "boxstyle": "round,pad=0.12"}
                axes.text(east, at, name, size=7.5, ha="center", va="center", bbox=box, zorder=7)
                taken.append((east, at, half_km))
                break


def _scale_bar(axes: Axes, corners: Floats) -> None:
    (west, south), span_km = corners.min(axis=0), np.ptp(corners, axis=0)
    decade = 10 ** np.floor(np.log10(span_km[0] / 4))
    length_km = max(step * decade for step in (1, 2, 5) if step * decade <= span_km[0] / 3.9)
    below = south - 0.02 * span_km.max()
    axes.plot([west, west + length_km], [below, below], c=MUTED, lw=1.5)
    axes.text(west + 1.1 * length_km, below, f"{length_km:g} km", c=MUTED, size=8, va="center")
