"""Tables on disk: the JSON and CSV that `build` writes, and what people write themselves."""

from collections.abc import Iterator
from pathlib import Path

from moveup_contracts.errors import InputError
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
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
    rows = list(_rows(tables))
    width = max(map(len, rows))
    header = ["period", "level", *(f"site_{unit}" for unit in range(1, width - 1))]
    write_csv(path, header, (row + [""] * (width - len(row)) for row in rows))


def _rows(tables: Tables) -> Iterator[list[str]]:
    for table in tables.tables:
        for sites in table.levels:
            yield [table.period, str(len(sites)), *sites]
        yield [table.period, "home", *table.homes]
