"""The option that names the service's database."""

from typing import Annotated

import typer

DbOption = Annotated[
    str,
    typer.Option(
        "--db",
        metavar="PATH_OR_URL",
        envvar="MOVEUP_DB",
        help="A SQLite file, or PostgreSQL as postgresql://user@host/database or as "
        "'host=... dbname=...'.",
    ),
]
