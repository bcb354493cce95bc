"""Who a provider's claims say that someone is, and what they may do."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from moveup_contracts.settings.oidc import OidcSettings
from moveup_service.store.tokens import LONGEST_NAME, Role

Claims = Mapping[str, Any]

_BY_RANK = (Role.ADMIN, Role.DISPATCHER, Role.CAD, Role.VIEWER)
_SPACED_CLAIMS = ("scope", "scp")  # in any other, a space is part of a group's name


class NoRole(Exception):
    """The provider knows them, and moveup is not for them."""


class Identity(NamedTuple):
    subject: str
    name: str
    role: Role


def identity_of(claims: Claims, settings: OidcSettings) -> Identity:
    names = (claim(claims, each) for each in (settings.name_claim, "email", "sub"))
    name = next((each for each in map(_one_line, names) if each), "unnamed")
    values = claim(claims, settings.roles_claim)
    if values is None:
        raise NoRole(f"the provider sent no claim {settings.roles_claim!r} for {name}")
    if isinstance(values, str):
        values = values.split() if settings.roles_claim in _SPACED_CLAIMS else [values]
    listed = values if isinstance(values, list | dict) else [values]
    held = {settings.roles.get(str(value)) for value in listed}
    for role in _BY_RANK:
        if role in held:
            return Identity(claims["sub"], name, role)
    raise NoRole(f"{name} has no role here: service.oidc.roles names none of theirs")


def claim(claims: Claims, name: str) -> Any:
    """Dots lead into objects, unless they are part of a name, as in one that is a URL."""
    if name in claims:
        return claims[name]
    for key, inner in claims.items():
        if isinstance(inner, dict) and name.startswith(f"{key}."):
            return claim(inner, name.removeprefix(f"{key}."))
    return None


def _one_line(text: Any) -> str:
    if not isinstance(text, str):
        return ""
    return "".join(filter(str.isprintable, text)).strip()[:LONGEST_NAME]
