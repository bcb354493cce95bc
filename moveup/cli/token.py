"""`moveup token`: who may use the service."""

import re
import time
from datetime import UTC, datetime
from typing import Annotated, Any

import typer

from moveup.cli.database import DbOption
from moveup.cli.options import JsonOption, SetOption, overrides
from moveup.cli.output import print_json, print_table
from moveup_contracts.errors import InputError
from moveup_contracts.settings import parse_settings
from moveup_contracts.wire.base import utc
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import (
    LONGEST_NAME,
    Role,
    Token,
    create_token,
    list_tokens,
    revoke_token,
)

command = typer.Typer(help="Create, list and revoke the service's tokens.", no_args_is_help=True)

_SPANS_S = {"s": 1, "m": 60, "h": 3_600, "d": 86_400, "w": 604_800}
_LONGEST_LIFE_S = 36_500 * 86_400


@command.command()
def create(
    db: DbOption,
    role: Annotated[Role, typer.Option(case_sensitive=False, help="What it may do.")],
    name: Annotated[
        str | None,
        typer.Option(help="Whose it is. The log shows this, so no working token may have it yet."),
    ] = None,
    region: Annotated[
        str | None, typer.Option(help="The name of the only region that it opens.")
    ] = None,
    expires: Annotated[
        str | None,
        typer.Option(
            metavar="WHEN",
            help="When it stops working: after a span such as 12h or 90d, or at an ISO 8601 date "
            "or time, which is UTC unless it has an offset.",
        ),
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print a new token. It cannot be shown again."""
    parse_settings({}, overrides(assignments))
    if not f"{name}{region}".isprintable():
        raise InputError("--name and --region take one line of text")
    if len(name := (name or "").strip()) > LONGEST_NAME:
        raise InputError(f"--name takes at most {LONGEST_NAME} characters")
    expires_s = None if expires is None else _end_s(expires.strip())
    with opened(db) as database:
        secret, token = create_token(database, role, name, region, expires_s=expires_s, sole=True)
    if as_json:
        print_json({"token": secret, **_described(token)})
    else:
        print(secret)


@command.command("list")
def list_(db: DbOption, assignments: SetOption = None, as_json: JsonOption = False) -> None:
    """Show every token's id, name and role, and the sessions of people who signed in."""
    parse_settings({}, overrides(assignments))
    with opened(db, create=False) as database:
        tokens = [_described(token) for token in list_tokens(database)]
    if as_json:
        print_json({"tokens": tokens})
    else:
        rows = ([cell or "" for cell in token.values()] for token in tokens)
        header = ["Id", "Name", "Role", "Only in", "Created", "Revoked", "Expires", "Account"]
        print_table(header, rows, "l" * len(header))


@command.command()
def revoke(
    token: Annotated[str, typer.Argument(metavar="ID_OR_NAME")],
    db: DbOption,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stop a token, or all sessions of a person, at once and on every replica."""
    parse_settings({}, overrides(assignments))
    with opened(db, create=False) as database:
        revoked = revoke_token(database, token)
    if as_json:
        print_json(_described(revoked))
    else:
        print(f"Revoked {revoked.id} ({revoked.name}).")


def _end_s(when: str) -> float:
    now_s = time.time()
    if span := re.fullmatch(r"(\d+(?:\.\d+)?) *([smhdw])", when):
        end_s = now_s + float(span[1]) * _SPANS_S[span[2]]
    else:
        try:
            moment = datetime.fromisoformat(when)
        except ValueError:
            raise InputError(
                "--expires takes a span such as 12h or 90d, or a date such as 2030-01-31"
            ) from None
        end_s = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not now_s < end_s <= now_s + _LONGEST_LIFE_S:
        raise InputError("--expires should lie in the future, by at most 100 years")
    return end_s


def _described(token: Token) -> dict[str, Any]:
    times = {"created": token.created_s, "revoked": token.revoked_s, "expires": token.expires_s}
    return (
        {"id": token.id, "name": token.name, "role": token.role, "region": token.region}
        | {key: time_s and f"{utc(time_s):%Y-%m-%dT%H:%M:%SZ}" for key, time_s in times.items()}
        | {"subject": token.subject}
    )
