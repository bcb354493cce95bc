"""A region's folder."""

import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.region import UNLIMITED, Places, Region
from moveup_contracts.settings import Overrides
from moveup_contracts.travel import Travel
from moveup_offline.files.atomic import write_text
from moveup_offline.files.matrix import read_matrix, write_matrix
from moveup_offline.files.matrix_gaps import completed, doubt_about_unit
from moveup_offline.files.nodes import Nodes
from moveup_offline.files.places import read_hospitals, read_sites, read_zones, unknown_period
from moveup_offline.files.reality_check import CHECK_FILE, read_check, write_check
from moveup_offline.files.region_doubts import note_doubts
from moveup_offline.files.roads import ROADS_FILE, read_network, write_network
from moveup_offline.files.rows import endings
from moveup_offline.files.safe_csv import write_csv
from moveup_offline.files.settings_file import read_settings, settings_text
from moveup_offline.files.units import read_units, write_units

_STEMS = re.compile("zones|sites|hospitals|units|travel(_.+)?")


def read_region(folder: Path, overrides: Overrides | None = None) -> Region:
    """Read and check a region. `overrides` go on top of moveup.toml."""
    if not folder.is_dir():
        cause = "a region is a folder, not a file" if folder.exists() else "there is no such folder"
        raise InputError(f"{cause}; `moveup init` makes one", folder)
    overrides = overrides or {}
    settings, assumed = read_settings(folder / "moveup.toml", overrides)
    files = _tables_in(folder)
    zones = read_zones(files.get("zones", folder / "zones.csv"), settings)
    nodes = Nodes.numbered(
        zones,
        read_sites(files.get("sites", folder / "sites.csv"), settings, zones),
        read_hospitals(files.get("hospitals"), settings, zones),
    )

    def measured(path: Path, base: Travel) -> Travel:
        given_s = read_matrix(path, nodes, settings.input)
        if doubt := doubt_about_unit(given_s, base):
            note(f"{doubt}; a region's matrix must be in seconds", path)
        return replace(base, measured_s=completed(given_s, nodes, base, path))

    roads = read_network(folder / ROADS_FILE) if (folder / ROADS_FILE).exists() else None
    travel = Travel(nodes.lat, nodes.lon, settings.travel, roads=roads)
    if "travel" in files:
        travel = measured(files["travel"], travel)
    periods = {period.name.lower(): period.name for period in settings.periods}
    period_travel = {}
    for stem, path in files.items():
        if (name := stem.removeprefix("travel_")) != stem:
            if name not in periods:
                raise InputError(unknown_period(name, list(periods.values())), path)
            period_travel[periods[name]] = measured(path, travel)
    roster = read_units(files["units"], nodes.sites, settings) if "units" in files else ()
    region = Region(settings, zones, nodes.sites, nodes.hospitals, travel, period_travel, roster)
    note_doubts(region, nodes, folder, overrides)
    return replace(region, check=read_check(folder, region), assumed=assumed)


def write_region(folder: Path, region: Region, comments: Mapping[str, str] | None = None) -> None:
    """Write a region that `read_region` reads back. `comments` go into moveup.toml, by key."""
    zones, sites, hospitals = region.zones, region.sites, region.hospitals
    labels = Nodes(zones, sites, hospitals).labels
    parts = {f"demand_{name}": each.tolist() for name, each in zones.period_demand.items()}
    for name, each in zones.priority_demand.items():
        parts[f"demand_priority_{name}"] = each.tolist()
    matrices = {f"travel_{name}": each for name, each in region.period_travel.items()}

    def zone_ids(places: Places) -> list[str | None]:
        return [zones.ids[node] if node < len(zones) else None for node in places.node]

    with _drafting(folder) as draft:
        write_text(draft / "moveup.toml", settings_text(region.settings, comments or {}))
        _write_places(draft / "zones.csv", zones, demand=zones.demand.tolist(), **parts)
        _write_places(
            draft / "sites.csv",
            sites,
            zone=zone_ids(sites),
            capacity=[None if room >= UNLIMITED else room for room in sites.capacity.tolist()],
            opening_cost=[None if np.isnan(cost) else cost for cost in sites.opening_cost.tolist()],
        )
        if len(hospitals):
            _write_places(draft / "hospitals.csv", hospitals, zone=zone_ids(hospitals))
        for stem, travel in ({"travel": region.travel} | matrices).items():
            if travel.measured_s is not None:
                write_matrix(draft / f"{stem}.csv", travel.measured_s, labels)
        if region.travel.roads:
            write_network(draft / ROADS_FILE, region.travel.roads)
        if region.roster:
            write_units(draft / "units.csv", region.roster)
        write_check(draft, region)


def is_region_file(path: Path) -> bool:
    """Whether a region's folder would read a file of this name."""
    name = path.name.lower()
    stems = (name.removesuffix(ending) for ending in endings() if name.endswith(ending))
    return name in ("moveup.toml", ROADS_FILE, CHECK_FILE) or any(map(_STEMS.fullmatch, stems))


def _tables_in(folder: Path) -> dict[str, Path]:
    """The folder's tables, by name in lower case. A CSV file goes before any other."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", folder) from None
    return {
        path.name.lower().removesuffix(ending): path
        for ending in reversed(endings())
        for path in paths
        if path.name.lower().endswith(ending)
    }


def _write_places(path: Path, places: Places, **extra: list[Any]) -> None:
    """A column in which no place has a value is left out."""
    names = [None if name == places.ids[at] else name for at, name in enumerate(places.names)]
    columns: dict[str, Any] = {"id": places.ids, "name": names}
    columns |= {"lat": places.lat.tolist(), "lon": places.lon.tolist()} | extra
    columns = {name: cells for name, cells in columns.items() if set(cells) != {None}}
    write_csv(path, list(columns), zip(*columns.values(), strict=True))


@contextmanager
def _drafting(folder: Path) -> Iterator[Path]:
    """Yield a draft folder, whose files move into `folder` only when all have been written."""
    try:
        holder = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        draft = Path(tempfile.mkdtemp(prefix=".draft-", dir=holder))
        try:
            yield draft
            folder.mkdir(parents=True, exist_ok=True)
            # The matrices of an earlier region would not fit the new zones, but may be hard to get.
            stales = ["travel.csv", "travel_*.csv", ROADS_FILE, CHECK_FILE]
            stales += ["hospitals.csv"] * (not (draft / "hospitals.csv").exists())
            for stale in chain(*map(folder.glob, stales)):
                stale.replace(stale.with_name(f"{stale.name}.bak"))
            for path in draft.iterdir():
                path.replace(folder / path.name)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", folder) from None
