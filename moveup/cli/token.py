"""`moveup token`: who may use the service."""

from typing import Annotated, Any

import typer

from moveup.cli.database import DbOption
from moveup.cli.options import JsonOption, SetOption, overrides
from moveup.cli.output import print_json, print_table
from moveup_contracts.errors import InputError
from moveup_contracts.settings import parse_settings
from moveup_contracts.wire.base import utc
from moveup_service.store.migrations import opened
from moveup_service.store.tokens import Role, Token, create_token, list_tokens, revoke_token

command = typer.Typer(help="Create, list and revoke the service's tokens.", no_args_is_help=True)


@command.command()
def create(
    db: DbOption,
    role: Annotated[Role, typer.Option(case_sensitive=False, help="What it may do.")],
    name: Annotated[str | None, typer.Option(help="Whose it is. The log shows this.")] = None,
    region: Annotated[
        str | None, typer.Option(help="The name of the only region that it opens.")
    ] = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Print a new token. It cannot be shown again."""
    parse_settings({}, overrides(assignments))
    if not f"{name}{region}".isprintable():
        raise InputError("--name and --region take one line of text")
    with opened(db) as database:
        secret, token = create_token(database, role, name, region)
    if as_json:
        print_json({"token": secret, **_described(token)})
    else:
        print(secret)


@command.command("list")
def list_(db: DbOption, assignments: SetOption = None, as_json: JsonOption = False) -> None:
    """Show every token's id, name and role."""
    parse_settings({}, overrides(assignments))
    with opened(db, create=False) as database:
        tokens = [_described(token) for token in list_tokens(database)]
    if as_json:
        print_json({"tokens": tokens})
    else:
        rows = ([cell or "" for cell in token.values()] for token in tokens)
        print_table(["Id", "Name", "Role", "Only in", "Created", "Revoked"], rows, "llllll")


@command.command()
def revoke(
    token: Annotated[str, typer.Argument(metavar="ID_OR_NAME")],
    db: DbOption,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stop a token from working, at once and on every replica."""
    parse_settings({}, overrides(assignments))
    with opened(db, create=False) as database:
        revoked = revoke_token(database, token)
    if as_json:
        print_json(_described(revoked))
    else:
        print(f"Revoked {revoked.id} ({revoked.name}).")


def _described(token: Token) -> dict[str, Any]:
    times = {"created": token.created_s, "revoked": token.revoked_s}
    return {"id": token.id, "name": token.name, "role": token.role, "region": token.region} | {
        key: time_s and f"{utc(time_s):%Y-%m-%dT%H:%M:%SZ}" for key, time_s in times.items()
    }
