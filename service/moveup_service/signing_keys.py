"""The keys of Standard Webhooks, for what comes in and what goes out."""

import base64
import binascii

from pydantic import SecretStr
from standardwebhooks import Webhook

from moveup_contracts.errors import InputError
from moveup_contracts.settings import Settings
from moveup_contracts.settings.service import FeedSettings, WebhookSettings
from moveup_service.secret_settings import revealed

_SHORTEST_KEY_BYTES = 24


def require_keys(settings: Settings) -> None:
    """Refuse a secret that is missing or weak, and endpoints that cannot be told apart."""
    if len({endpoint.name for endpoint in settings.webhooks}) < len(settings.webhooks):
        raise InputError("setting webhooks: give each endpoint a name of its own")
    keys_of(settings.feed)
    for endpoint in settings.webhooks:
        keys_of(endpoint)


def keys_of(settings: FeedSettings | WebhookSettings) -> list[Webhook]:
    """The present key, and the previous one during a rotation."""
    section = "feed" if isinstance(settings, FeedSettings) else f"webhooks ({settings.name})"
    secrets = {"secret": settings.secret, "previous_secret": settings.previous_secret}
    return [_key(secret, f"{section}.{name}") for name, secret in secrets.items() if secret]


def _key(secret: SecretStr, setting: str) -> Webhook:
    encoded = revealed(secret, setting).strip().removeprefix("whsec_")
    try:
        key = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except (binascii.Error, ValueError):
        key = b""
    if len(key) < _SHORTEST_KEY_BYTES:
        raise InputError(
            f"setting {setting}: should be whsec_ and at least {_SHORTEST_KEY_BYTES} random bytes "
            "in base64, as from `echo whsec_$(openssl rand -base64 32)`"
        )
    return Webhook(key)
