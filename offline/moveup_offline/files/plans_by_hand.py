"""Tables and plans from a spreadsheet: whatever the layout, each says how many units wait where."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from pathlib import Path

from moveup_contracts.errors import InputError, unknown
from moveup_contracts.notes import note
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.region import Region
from moveup_contracts.settings.base import MAX_UNITS
from moveup_contracts.tables import OTHER, Table, Tables, Tier
from moveup_offline.files.names import fold
from moveup_offline.files.plans_layouts import CLOSED, HOME, Posting, postings


def read_by_hand(path: Path, region: Region) -> Tables | Plan:
    """Rows that name no period hold in each one. With no levels at all, it is a plan."""
    names = {fold(period.name): period.name for period in region.periods}
    by_period: dict[str, list[Posting]] = {name: [] for name in names.values()}
    closed = set[int]()
    for posting in postings(path, region):
        if posting.level == CLOSED:
            closed |= {posting.site} if posting.units else set()
            continue
        if posting.period and fold(posting.period) not in names:
            raise InputError(unknown("period", posting.period, by_period), path, posting.row)
        for name in [names[fold(posting.period)]] if posting.period else by_period:
            by_period[name].append(posting)
    for name, own in by_period.items():
        if not any(posting.units for posting in own):
            raise InputError("no units" + (f" in period {name!r}" if len(names) > 1 else ""), path)
    named = any(posting.unit_class for own in by_period.values() for posting in own)
    if named and len(region.classes) == 1:
        note("the region has no classes of unit, so the file's are not used", path)
    tables = [_table(name, own, region) for name, own in by_period.items()]
    if any(posting.level is not None for own in by_period.values() for posting in own):
        ids = [region.sites.ids[site] for site in sorted(closed)]
        return Tables(region=region.settings.name, tables=tables, closed_sites=ids)
    periods = [PlanPeriod(name=t.period, sites=Counter(t.homes), tiers=t.tiers) for t in tables]
    return Plan(periods=periods)


def _table(period: str, own: list[Posting], region: Region) -> Table:
    by_class: dict[tuple[int, ...], list[Posting]] = defaultdict(list)
    classes = cache(partial(_classes, region))
    for posting in own:
        try:
            by_class[classes(posting.unit_class)].append(posting)
        except InputError as error:
            raise InputError(error.cause, row=posting.row) from None
    if len(by_class) > 1:
        _number_by_class(list(by_class.values()))
    # The most capable come first, since a unit of any other class goes with the last.
    order = sorted(
        by_class, key=lambda c: [not p.may_take[c[0]] for p in region.priorities] + [c[0]]
    )
    tiers = [
        _tier([region.classes[c] or OTHER for c in key], by_class[key], region) for key in order
    ]
    return Table.of_tiers(period, tiers)


def _classes(region: Region, text: str) -> tuple[int, ...]:
    """Those in a cell such as "ALS", or "BLS/ILS"."""
    if len(region.classes) == 1 or region.classes[region.class_of(text)]:
        return (region.class_of(text),)
    names = re.split(r"[/,;+]", text)
    for name in names:
        if not region.classes[region.class_of(name)] and fold(name) not in ("", OTHER, "any"):
            raise InputError(unknown("class", name.strip()[:60], region.classes[:-1]))
    return tuple(sorted(set(map(region.class_of, names))))


def _number_by_class(groups: list[list[Posting]]) -> None:
    """One order of priority for the whole fleet is one for each class."""
    ranked = [p for own in groups for p in own if p.units and p.level and p.level > 0]
    if sorted(p.level or 0 for p in ranked) == list(range(1, sum(p.units for p in ranked) + 1)):
        for own in groups:
            levels = sorted(p.level or 0 for p in own if p.units and (p.level or 0) > 0)
            rank = {level: free for free, level in enumerate(levels, start=1)}
            own[:] = [replace(p, level=rank.get(p.level or 0, p.level)) for p in own]


def _tier(classes: list[str], own: list[Posting], region: Region) -> Tier:
    by_level: dict[int, list[Posting]] = defaultdict(list)
    for posting in own:
        if posting.level == 0 and posting.units:
            raise InputError("level 0 has no units to place", row=posting.row)
        if posting.level != 0:
            by_level[posting.level or HOME].append(posting)
    homes = _sites(by_level.pop(HOME, []), region)
    for free, level in enumerate(sorted(by_level), start=1):
        if level != free:
            raise InputError(
                f"there is a level {level}, but no level {free}", row=by_level[level][0].row
            )
    levels = [by_level[level] for level in sorted(by_level)]
    # One site to a level is an order of priority: each level adds its site to those before.
    if all(len(level) == 1 and level[0].units == 1 for level in levels):
        levels = list(accumulate(levels))
    sites = [_sites(level, region) for level in levels]
    for free, (rows, ids) in enumerate(zip(levels, sites, strict=True), start=1):
        if len(ids) != free:
            units = "1 unit" if len(ids) == 1 else f"{len(ids)} units"
            raise InputError(f"level {free} places {units}, and needs {free}", row=rows[-1].row)
    return Tier(classes=classes, levels=sites, homes=homes)


def _sites(placement: list[Posting], region: Region) -> list[str]:
    """A site's id for each unit."""
    sites, units, ids = region.sites, Counter[int](), list[str]()
    for posting in placement:
        site = posting.site
        units[site] += posting.units
        if len(ids) + posting.units > MAX_UNITS:
            raise InputError(f"more than the limit of {MAX_UNITS:,} units", row=posting.row)
        if units[site] > (room := sites.capacity[site]):
            cause = f"{units[site]} units at site {sites.ids[site]!r}, which holds {room}"
            raise InputError(cause, row=posting.row)
        ids += [sites.ids[site]] * posting.units
    return ids
