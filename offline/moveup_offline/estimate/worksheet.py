"""The settings of a new region, each with where it came from."""

from typing import Any

from pydantic import BaseModel

from moveup_contracts.settings import Overrides, Settings, parse_settings


class Worksheet:
    """A value that the user has set always stands."""

    def __init__(self, overrides: Overrides) -> None:
        # A key such as periods.0.units has to wait until there are periods.
        self._waiting = {key: value for key, value in overrides.items() if key[:8] == "periods."}
        at_once = {key: value for key, value in overrides.items() if key not in self._waiting}
        self.settings = self._stated = parse_settings({}, at_once)
        self._stated_keys = set(overrides)
        self.comments: dict[str, str] = {}

    def is_stated(self, key: str) -> bool:
        return key in self._stated_keys or _look_up(self._stated, key)[1]

    def set_periods(self, periods: list[dict[str, str]]) -> None:
        """Use these periods unless the user has given others."""
        if periods and not self.is_stated("periods"):
            self.settings = self.settings.changed({"periods": periods})
        self.settings = self.settings.changed(self._waiting)

    def measure(self, key: str, value: Any, basis: str) -> None:
        self._enter(key, value, f"measured: {basis}")

    def assume(self, key: str, why: str, value: Any = None) -> None:
        """Without a `value`, the default is written out."""
        value = _look_up(self.settings, key)[0] if value is None else value
        self._enter(key, value, f"assumed: {why}")

    def keys(self, kind: str) -> list[str]:
        """The keys that were "measured", or "assumed"."""
        return [key for key, comment in self.comments.items() if comment.startswith(kind)]

    def _enter(self, key: str, value: Any, comment: str) -> None:
        if self.is_stated(key):
            self.comments[key] = "given with --set"
        else:
            self.settings = self.settings.changed({key: value})
            self.comments[key] = comment


def _look_up(settings: Settings, key: str) -> tuple[Any, bool]:
    """A setting's value, and whether it was stated."""
    value: Any = settings
    stated = True
    for part in key.split("."):
        if isinstance(value, BaseModel):
            stated, value = part in value.model_fields_set, getattr(value, part)
        elif int(part) < len(value):
            value = value[int(part)]
        else:
            return None, False
    return value, stated
