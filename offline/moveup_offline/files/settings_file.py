"""moveup.toml on disk."""

import re
import tomllib
from collections.abc import Mapping
from datetime import time
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from moveup_contracts.errors import InputError
from moveup_contracts.settings import REGION_FORMAT, Overrides, Settings, parse_settings
from moveup_offline.files.compression import open_bytes
from moveup_offline.files.text_encodings import as_text

_SECTION, _ASSUMED = re.compile(r"\s*\[(\w+)]"), re.compile(r"\s*(\w+)\s*=[^#]*# assumed")


def read_settings(path: Path, overrides: Overrides) -> tuple[Settings, tuple[str, ...]]:
    """Also the keys that are marked as assumed. Without the file, every setting has its default."""
    if not path.exists():
        return parse_settings({}, overrides), ()
    with open_bytes(path) as stream:
        content = as_text(stream, path, None)[0].read()
    try:
        settings = parse_settings(tomllib.loads(content), overrides, path)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}", path) from None
    return settings, tuple(key for key in _assumed_keys(content) if key not in overrides)


def _assumed_keys(content: str) -> list[str]:
    """The single values that still bear the mark of `init`, outside lists of tables."""
    keys, section = [], None
    for line in content.splitlines():
        if line.lstrip().startswith("["):
            section = _SECTION.match(line)
        elif section and (marked := _ASSUMED.match(line)):
            keys.append(f"{section[1]}.{marked[1]}")
    return keys


def settings_text(settings: Settings, comments: Mapping[str, str]) -> str:
    """The settings that were stated, as TOML. `comments` go by dotted key; "" is the heading."""
    import tomlkit

    stated: dict[str, Any] = {"format": REGION_FORMAT} | settings.model_dump(
        exclude_unset=True, exclude={"format"}
    )
    for places in ("sites", "hospitals", "zones"):  # written with moveup's own titles
        stated.get("columns", {}).pop(places, None)
    document: Any = tomlkit.document()
    for line in comments.get("", "").splitlines():
        document.add(tomlkit.comment(line))
    for key, value in tomlkit.item(_plain(stated)).items():
        document.add(key, value)
    for key, comment in comments.items():
        holder = document
        *path, last = key.split(".")
        for part in path:
            holder = holder[int(part)] if part.isdigit() else holder[part]
        if last:
            (holder.item(last) if holder is document else holder.value.item(last)).comment(comment)
    return tomlkit.dumps(document)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    if isinstance(value, time):
        return value.isoformat("seconds" if value.second else "minutes")
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value if isinstance(value, str | int | float) else str(value)
