"""Statements that every decision runs."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import ClauseElement, Connection, bindparam


class Prepared:
    """Compiled once and handed straight to the driver, which takes a third of the usual time.

    Values go in and come out as the driver has them.
    """

    def __init__(self, statement: ClauseElement) -> None:
        self._statement = statement
        self._by_dialect: dict[str, str] = {}

    def rows(self, connection: Connection, values: Mapping[str, Any]) -> Sequence[Any]:
        cursor = connection.connection.cursor()
        cursor.execute(self._text(connection), values)
        return cursor.fetchall()

    def run(self, connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
        """Once for each of `rows`."""
        if rows:
            connection.connection.cursor().executemany(self._text(connection), rows)

    def _text(self, connection: Connection) -> str:
        dialect = connection.dialect
        if dialect.name not in self._by_dialect:
            self._by_dialect[dialect.name] = str(self._statement.compile(dialect=dialect))
        return self._by_dialect[dialect.name]


def setting(*columns: str) -> dict[str, Any]:
    """The `values` of an update that takes each column from the parameter of its name."""
    return {column: bindparam(column) for column in columns}
