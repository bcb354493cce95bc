"""Settings that are secret, and so may be kept out of the region's files."""

import os

from pydantic import SecretStr

from moveup_contracts.errors import InputError


def revealed(secret: SecretStr, setting: str) -> str:
    """The text itself, or for `env:NAME` that of the variable."""
    text = secret.get_secret_value()
    if not text.startswith("env:"):
        return text
    variable = text.removeprefix("env:")
    if not (text := os.environ.get(variable, "")):
        raise InputError(f"setting {setting}: the environment has no {variable}")
    return text
