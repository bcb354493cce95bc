"""The report of a build: each period's compliance table and home sites."""

from collections import Counter
from itertools import compress
from pathlib import Path
from typing import Any

from moveup.reports.coverage import SiteCover, at_homes, parked, site_covers
from moveup.reports.page import write_page
from moveup.reports.plots.canvas import BLUE, GREEN
from moveup.reports.plots.table_levels import table_levels
from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.region import Region
from moveup_contracts.tables import Table, Tables, Tier


def write_build_report(path: Path, region: Region, tables: Tables) -> None:
    periods = [_period(cover, tables.of(name)) for name, cover in site_covers(region).items()]
    write_page(path, "build", region, tables=tables, periods=periods)


def _period(cover: SiteCover, table: Table) -> dict[str, Any]:
    units = at_homes(table.homes, table.tiers)
    chance, reachable = cover.chance(units), cover.in_reach(parked(cover.region.sites.ids))
    groups: dict[str, Floats | Bools]
    groups = {"In reach of any site": reachable, "Expected coverage, at home sites": chance}
    return {
        "period": cover.period,
        "table": table,
        "at_homes": cover.mean(chance),
        "reachable": cover.mean(reachable),
        "groups": [(title, list(cover.by_group(own))) for title, own in groups.items()],
        "tiers": [_tier(cover, tier) for tier in table.split],
        "maps": cover.maps(units),
    }


def _tier(cover: SiteCover, tier: Tier) -> dict[str, Any]:
    takes = cover.suitable(parked([""], tier))[:, 0] > 0  # [priority]
    once, twice = (
        [cover.mean(cover.in_reach(parked(sites, tier), n), takes) for sites in tier.levels]
        if takes.any()
        else [0.0] * len(tier.levels)
        for n in (1, 2)
    )
    lines = [("Calls with a unit in reach", BLUE, once), ("With two in reach", GREEN, twice)]
    counts = [Counter(sites) for sites in [[], *tier.levels]]
    units = len(tier.homes) or cover.period.units
    return {
        "name": tier.name,
        "units": units,
        "takes": [each.name for each in compress(cover.region.priorities, takes)],
        "homes": Counter(tier.homes),
        "steps": [
            {"added": now - below, "dropped": below - now, "share": share}
            for below, now, share in zip(counts, counts[1:], once, strict=False)
        ],
        "plot": tier.levels and table_levels(lines, cover.level_chances(units)),
    }
