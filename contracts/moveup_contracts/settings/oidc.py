"""Signing in with an organisation's own accounts."""

from ipaddress import ip_address
from typing import Annotated, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator

from moveup_contracts.settings.base import Seconds, Section


class OidcSettings(Section):
    """Sign-in through OpenID Connect."""

    issuer: str | None = None
    """The provider's address, exactly as its tokens have it in `iss`. Without it, only moveup's own
    tokens are taken."""
    client_id: str = ""
    """Under which moveup is registered there."""
    client_secret: SecretStr | None = None
    """`env:NAME` reads it from the environment. A public client has none."""
    scope: str = "openid profile email"
    """What the console asks for. Some providers send the roles only for a scope such as
    `groups`."""
    roles_claim: str = "roles"
    """The claim that holds a person's roles or groups. Dots lead into an object, as in
    `realm_access.roles`."""
    roles: dict[str, Literal["admin", "dispatcher", "cad", "viewer"]] = Field(default_factory=dict)
    """moveup's role for each value of that claim. Whoever has none of them is refused."""
    name_claim: str = "preferred_username"
    """The name that the log shows. Where it is missing, `email` or else `sub` is taken."""
    audience: str | None = None
    """The `aud` of the provider's access tokens for the API. By default `client_id`."""
    session_s: Annotated[Seconds, Field(ge=60)] = 50_400
    """How long a sign-in to the console lasts. Make it longer than a shift."""

    @field_validator("issuer")
    @classmethod
    def _private_issuer(cls, issuer: str | None) -> str | None:
        if issuer and not is_private(issuer):
            raise ValueError("should start with https://, unless it is on this machine")
        return issuer or None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.issuer and not self.client_id:
            raise ValueError("an issuer needs a client_id")
        if self.issuer and not self.roles:
            raise ValueError('an issuer needs roles, such as { "Control room" = "dispatcher" }')
        return self


def is_private(url: str) -> bool:
    """Whether nobody on the network can read or change what is sent there."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    return bool(parts.hostname) and (
        parts.scheme == "https" or (parts.scheme == "http" and is_loopback(url))
    )


def is_loopback(url: str) -> bool:
    try:
        host = urlsplit(url).hostname or ""
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False
