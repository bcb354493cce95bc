"""The report of a build: each period's compliance table and home sites."""

from collections import Counter
from pathlib import Path
from typing import Any

from moveup.reports.coverage import Reach, reaches
from moveup.reports.page import write_page
from moveup.reports.plots.canvas import BLUE, GREEN
from moveup.reports.plots.table_levels import table_levels
from moveup_contracts.region import Region
from moveup_contracts.tables import Table, Tables


def write_build_report(path: Path, region: Region, tables: Tables) -> None:
    periods = [_period(reach, tables.of(name)) for name, reach in reaches(region).items()]
    write_page(path, "build", region, tables=tables, periods=periods)


def _period(reach: Reach, table: Table) -> dict[str, Any]:
    once, twice = ([reach.share(sites, units) for sites in table.levels] for units in (1, 2))
    lines = [("Calls with a unit in reach", BLUE, once), ("With two in reach", GREEN, twice)]
    counts = [Counter(sites) for sites in [[], *table.levels]]
    steps = [
        {"added": now - below, "dropped": below - now, "share": share}
        for below, now, share in zip(counts, counts[1:], once, strict=False)
    ]
    return {
        "period": reach.period,
        "table": table,
        "homes": Counter(table.homes),
        "at_homes": reach.expected(table.homes),
        "reachable": reach.share(reach.region.sites.ids),
        "steps": steps,
        "map": reach.map(table.homes),
        "plot": table.levels and table_levels(lines, reach.level_chances),
    }
