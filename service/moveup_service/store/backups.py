"""Copying a whole database, within or between SQLite and PostgreSQL."""

from sqlalchemy import func, insert, select

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet
from moveup_service.store.database import Database
from moveup_service.store.schema import metadata

_ROWS_AT_A_TIME = 5_000


def copy_all(source: Database, target: Database, progress: Progress = quiet) -> dict[str, int]:
    """Copy the source as it stands at one moment, whole or not at all. Counts the rows."""
    tables = metadata.sorted_tables
    with source.reading(at_length=True) as reader, target.writing() as writer:
        if any(writer.execute(select(table).limit(1)).first() for table in tables):
            raise InputError("is not empty; restore into a new file or database", target.name)
        counts = {
            table.name: reader.scalars(select(func.count()).select_from(table)).one()
            for table in tables
        }
        done = 0
        for table in tables:
            rows = reader.execute(select(table).execution_options(yield_per=_ROWS_AT_A_TIME))
            for some in rows.mappings().partitions():
                writer.execute(insert(table), [dict(row) for row in some])
                done += len(some)
                progress("Copying", done / sum(counts.values()))
    return counts
