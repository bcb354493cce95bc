"""What `--db` names: a SQLite file, or a PostgreSQL database in any form that libpq takes.

No message here repeats the address, which may hold a password.
"""

import os
import re
from itertools import cycle
from pathlib import Path
from typing import Any

from sqlalchemy import exc, make_url

from moveup_contracts.errors import InputError

Parameters = dict[str, Any]
"""libpq's, by keyword."""

_URL = re.compile(r"://|^postgres\S*:")
_KEYWORDS = re.compile(
    r"(^|[\s;])(host|hostaddr|port|dbname|user|service|passfile|ssl\w+|server|database)\s*="
    r"|password\s*=",
    re.IGNORECASE,
)
_SCHEME = re.compile(r"postgres(ql)?(\+\w+)?://")


def target_of(address: str) -> Path | Parameters:
    """A mistyped address must not become a file's name, with its password."""
    if _SCHEME.match(address):
        return _sound(_from_url(address))
    if sqlite := re.fullmatch(r"sqlite(?:\+\w+)?:///([^?]+).*", address):
        return Path(make_url(address).database or sqlite[1]).expanduser().absolute()
    if _KEYWORDS.search(address) and not re.search(r"[/\\]", address.partition("=")[0]):
        if os.path.isfile(address):  # noqa: PTH113 (which raises for a name that is too long)
            raise InputError("--db names both a file and a server; put ./ before it, or move it")
        return _sound(_parsed(address))
    if _URL.search(address):
        raise InputError(
            "--db takes a file's path, a URL that starts with postgresql://, or host=... dbname=..."
        )
    return Path(address).expanduser().absolute()


def described(parameters: Parameters) -> str:
    """Without its secrets."""
    user, service = parameters.get("user"), parameters.get("service")
    hosts = str(parameters.get("host") or parameters.get("hostaddr") or "").split(",")
    servers = ",".join(
        (f"[{host}]" if ":" in host else host) + (port and f":{port}")
        for host, port in zip(hosts, cycle(str(parameters.get("port", "")).split(",")))
    )
    return f"postgresql://{f'{user}@' if user else ''}{servers}/{parameters.get('dbname', '')}" + (
        f"?service={service}" if service else ""
    )


def may_list_hosts(parameters: Parameters) -> bool:
    """A service's hosts are in a file that only libpq reads."""
    host, address, service = (
        str(parameters.get(key) or os.environ.get(f"PG{key.upper()}", ""))
        for key in ("host", "hostaddr", "service")
    )
    return "," in host + address or bool(service)


def _from_url(address: str) -> Parameters:
    """SQLAlchemy forgives more in a password; only libpq reads several hosts, or a socket's."""
    rest = _SCHEME.sub("", address, count=1)
    hosts = re.split(r"[/?]", rest.partition("?")[0].rpartition("@")[2])[0]
    if not re.search(r"[,%]", hosts):
        try:
            url = make_url(f"postgresql+psycopg://{rest}")
            return dict(url.get_dialect()().create_connect_args(url)[1])
        except (exc.ArgumentError, ValueError):
            pass
    parameters = _parsed(f"postgresql://{rest}")
    if "@" in parameters.get("dbname", ""):
        raise InputError("--db: write a / in the password as %2F")
    return parameters


def _parsed(address: str) -> Parameters:
    from psycopg import ProgrammingError, conninfo  # slow to import, and needless for SQLite

    try:
        return conninfo.conninfo_to_dict(address)
    except (ProgrammingError, ValueError):
        raise InputError(
            "--db is not a valid address of PostgreSQL: check its keywords, and quote or "
            "percent-encode a value with spaces or signs"
        ) from None


def _sound(parameters: Parameters) -> Parameters:
    """Part of a password that was not encoded ends up as the host or the port."""
    if any("@" in host[1:] for host in str(parameters.get("host", "")).split(",")):
        raise InputError("--db: write an @ in the password as %40")
    if not re.fullmatch(r"[\d,]*", str(parameters.get("port", ""))):
        raise InputError("--db: the port is not a number")
    return parameters
