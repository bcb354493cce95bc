"""Tables on disk: the JSON and CSV that `build` writes, and what people write themselves."""

from collections.abc import Iterator
from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables, Tier
from moveup_offline.files.atomic import write_text
from moveup_offline.files.plans import read_table_or_plan
from moveup_offline.files.safe_csv import write_csv


def read_tables(path: Path, region: Region) -> Tables:
    """Tables that fit `region`. A hand-made one that names no home sites has none."""
    tables = read_table_or_plan(path, region)
    if not isinstance(tables, Tables):
        raise InputError("this is a location plan, and tables are needed", path)
    return tables


def write_tables(path: Path, tables: Tables) -> None:
    """As CSV if the name ends in .csv, and else as JSON."""
    if path.suffix.lower() != ".csv":
        write_text(path, tables.model_dump_json(indent=2) + "\n")
        return
    for name, held in ("rota", tables.rota), ("fitted look-ahead policy", tables.lookahead):
        if held:
            note(f"a CSV file cannot hold the {name}; to keep it, write a .json file", path)
    rows = list(_rows(tables))
    width = max(map(len, rows))
    header = ["period", "class", "level", *(f"site_{unit}" for unit in range(1, width - 2))]
    _write_rows(path, header, [row + [""] * (width - len(row)) for row in rows])


def write_plan(path: Path, plan: Plan) -> None:
    """As CSV if the name ends in .csv, and else as JSON."""
    if path.suffix.lower() != ".csv":
        write_text(path, plan.model_dump_json(indent=2) + "\n")
        return
    rows = [
        [period.name, tier.name, site, str(tier.homes.count(site))]
        for period in plan.periods
        for tier in period.tiers or [Tier(classes=[], levels=[], homes=period.homes)]
        for site in plan.open_sites
    ]
    _write_rows(path, ["period", "class", "site", "units"], rows)


def _rows(tables: Tables) -> Iterator[list[str]]:
    for table in tables.tables:
        for tier in table.split:
            for sites in tier.levels:
                yield [table.period, tier.name, str(len(sites)), *sites]
            yield [table.period, tier.name, "home", *tier.homes]
        if tables.closed_sites:
            yield [table.period, "", "closed", *tables.closed_sites]


def _write_rows(path: Path, header: list[str], rows: list[list[str]]) -> None:
    """The second column is the class, which a plain fleet goes without."""
    if not any(row[1] for row in rows):
        header, *rows = (row[:1] + row[2:] for row in [header, *rows])
    write_csv(path, header, rows)
