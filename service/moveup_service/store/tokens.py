"""Bearer tokens. Only a digest of each is stored."""

import hashlib
import secrets
import time
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from moveup_contracts.errors import InputError
from moveup_service.store.database import Database, take_turn
from moveup_service.store.prepared_statements import Prepared
from moveup_service.store.schema import tokens

PREFIX = "mu_"
LONGEST_NAME = 200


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
    revoked_s: float | None = None
    expires_s: float | None = None
    subject: str | None = None  # at the OpenID Connect provider, for a person's session

    @property
    def expired(self) -> bool:
        return self.expires_s is not None and self.expires_s <= time.time()

    @property
    def works(self) -> bool:
        return self.revoked_s is None and not self.expired

    def opens(self, region: str) -> bool:
        return self.works and self.region in (None, region)


_ALL = select(*(tokens.c[field] for field in Token._fields))
_BY_DIGEST = Prepared(_ALL.where(tokens.c.digest == bindparam("digest")))


def create_token(
    database: Database,
    role: Role,
    name: str | None = None,
    region: str | None = None,
    *,
    expires_s: float | None = None,
    sole: bool = False,
) -> tuple[str, Token]:
    """The secret, which cannot be shown again, and what is stored about it.

    If it is to be the `sole` one of its name, no token that works may have that name.
    """
    token_id = secrets.token_hex(4)
    name = name or f"{role}-{token_id}"
    token = Token(token_id, name, role, region, time.time(), expires_s=expires_s)
    with database.writing() as connection:
        if sole:
            _require_free(connection, name)
        return _add(connection, token), token


def open_session(
    database: Database, subject: str, name: str, role: Role, region: str, session_s: float
) -> str:
    """The secret of a token for a person who has signed in. Sessions that ran out are deleted."""
    now_s = time.time()
    token = Token(secrets.token_hex(4), name, role, region, now_s, None, now_s + session_s, subject)
    with database.writing() as connection:
        over = tokens.c.subject.is_not(None) & (tokens.c.expires_s < now_s)
        connection.execute(delete(tokens).where(over))
        return _add(connection, token)


def find_token(database: Database, secret: str) -> Token | None:
    with database.reading() as connection:
        rows = _BY_DIGEST.rows(connection, {"digest": _digest(secret)})
    return Token(*rows[0]) if rows else None


def list_tokens(database: Database) -> list[Token]:
    with database.reading() as connection:
        return [Token(*row) for row in connection.execute(_ALL.order_by(tokens.c.created_s))]


def revoke_token(database: Database, id_or_name: str) -> Token:
    """A person's name revokes all their sessions."""
    known = list_tokens(database)
    found = [token for token in known if token.id == id_or_name]
    found = found or [token for token in known if token.name == id_or_name]
    found = found or [token for token in known if _plain(token.name) == _plain(id_or_name)]
    found = [token for token in found if token.works] or found[-1:]
    if not found:
        # What was given is not repeated: it may be the secret itself.
        raise InputError("no token has that id or name; `moveup token list` shows them")
    if len({token.subject or token.id for token in found}) > 1:
        raise InputError(f"{len(found)} tokens have that name; give the id of one")
    revoked_s = found[0].revoked_s or time.time()
    with database.writing() as connection:
        these = tokens.c.id.in_([token.id for token in found])
        connection.execute(update(tokens).where(these).values(revoked_s=revoked_s))
    return found[0]._replace(revoked_s=revoked_s)


def _add(connection: Connection, token: Token) -> str:
    secret = PREFIX + secrets.token_urlsafe(32)
    connection.execute(insert(tokens).values(digest=_digest(secret), **token._asdict()))
    return secret


def _require_free(connection: Connection, name: str) -> None:
    # No index can see to this: the first format let names repeat, and the log refers to them.
    take_turn(connection, b"tokens")
    for token in (Token(*row) for row in connection.execute(_ALL).all()):
        if token.works and _plain(token.name) == _plain(name):
            raise InputError(
                f"the token {token.id} is already named {token.name!r}; "
                "choose another name, or revoke that token"
            )


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()


def _digest(secret: str) -> str:
    # A secret has 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()
