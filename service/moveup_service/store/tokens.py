"""Bearer tokens. Only a digest of each is stored."""

import hashlib
import secrets
import time
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import bindparam, insert, select, update

from moveup_contracts.errors import InputError
from moveup_service.store.database import Database
from moveup_service.store.prepared_statements import Prepared
from moveup_service.store.schema import tokens


class Role(StrEnum):
    CAD = "cad"
    DISPATCHER = "dispatcher"
    VIEWER = "viewer"
    ADMIN = "admin"


class Token(NamedTuple):
    id: str
    name: str
    role: str
    region: str | None  # None: every region of the database
    created_s: float
    revoked_s: float | None

    def opens(self, region: str) -> bool:
        return self.revoked_s is None and self.region in (None, region)


_ALL = select(*(tokens.c[field] for field in Token._fields))
_BY_DIGEST = Prepared(_ALL.where(tokens.c.digest == bindparam("digest")))


def create_token(
    database: Database, role: Role, name: str | None = None, region: str | None = None
) -> tuple[str, Token]:
    """The secret, which cannot be shown again, and what is stored about it."""
    secret, token_id = f"mu_{secrets.token_urlsafe(32)}", secrets.token_hex(4)
    token = Token(token_id, name or f"{role}-{token_id}", role, region, time.time(), None)
    with database.writing() as connection:
        connection.execute(insert(tokens).values(digest=_digest(secret), **token._asdict()))
    return secret, token


def find_token(database: Database, secret: str) -> Token | None:
    with database.reading() as connection:
        rows = _BY_DIGEST.rows(connection, {"digest": _digest(secret)})
    return Token(*rows[0]) if rows else None


def list_tokens(database: Database) -> list[Token]:
    with database.reading() as connection:
        return [Token(*row) for row in connection.execute(_ALL.order_by(tokens.c.created_s))]


def revoke_token(database: Database, id_or_name: str) -> Token:
    known = list_tokens(database)
    found = [token for token in known if id_or_name in (token.id, token.name)]
    found = [token for token in found if token.revoked_s is None] or found[-1:]
    if not found:
        # What was given is not repeated: it may be the secret itself.
        raise InputError("no token has that id or name; `moveup token list` shows them")
    if len(found) > 1:
        raise InputError(f"{len(found)} tokens have that name; give the id of one")
    token = found[0]._replace(revoked_s=found[0].revoked_s or time.time())
    with database.writing() as connection:
        connection.execute(
            update(tokens).where(tokens.c.id == token.id).values(revoked_s=token.revoked_s)
        )
    return token


def _digest(secret: str) -> str:
    # A secret has 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()
