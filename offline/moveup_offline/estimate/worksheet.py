"""The settings of a new region, each with where it came from."""

from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from moveup_contracts.errors import InputError
from moveup_contracts.region import Region
from moveup_contracts.settings import Overrides, Settings, parse_settings

_LISTS = ("periods.", "priorities.", "areas")


class Worksheet:
    """A value that the user has set always stands."""

    def __init__(self, overrides: Overrides) -> None:
        # A key such as periods.0.units has to wait until there are periods.
        self._waiting = {key: value for key, value in overrides.items() if key.startswith(_LISTS)}
        at_once = {key: value for key, value in overrides.items() if key not in self._waiting}
        self.settings = self._stated = parse_settings({}, at_once)
        self._stated_keys = set(overrides)
        self.comments: dict[str, str] = {}
        self._kinds: dict[str, str] = {}

    def is_stated(self, key: str) -> bool:
        within = any(f"{each}.".startswith(f"{key}.") for each in self._stated_keys)
        return (within and key not in ("periods", "priorities")) or _look_up(self._stated, key)[1]

    def set_lists(self, periods: list[dict[str, str]], priorities: list[dict[str, str]]) -> None:
        """Use these periods unless the user has given others, and these priorities after theirs."""
        lists = {"periods": periods} if periods and not self.is_stated("periods") else {}
        if priorities and (self.settings.priorities or not self.is_stated("priorities")):
            given = [each.model_dump(exclude_unset=True) for each in self.settings.priorities]
            lists["priorities"] = [*given, *priorities]
        settings = self.settings.changed(lists)
        for key in self._waiting:
            if (name := key.partition(".")[0]) != "areas" and not getattr(settings, name):
                raise InputError(f"setting {key}: the calls show no {name}; give them as a list")
        self.settings = settings.changed(self._waiting)

    def applied(self, region: Region) -> Region:
        return replace(region, settings=self.settings)

    def measure(self, key: str, value: Any, basis: str) -> None:
        self._enter(key, value, "measured", basis)

    def propose(self, key: str, value: Any, basis: str) -> None:
        """A rule that the data suggests, which only the agency can confirm."""
        self._enter(key, value, "proposed", basis)

    def assume(self, key: str, why: str, value: Any = None) -> None:
        """Without a `value`, the default is written out."""
        value = _look_up(self.settings, key)[0] if value is None else value
        self._enter(key, value, "assumed", why)

    def leave_open(self, key: str, beside: str, why: str) -> None:
        """Count as assumed a setting that is not written out, and say so at another."""
        self._kinds[key], self.comments[beside] = "assumed", f"assumed: {why}"

    def keys(self, kind: str) -> list[str]:
        """The keys that were "measured", "proposed" or "assumed"."""
        return [key for key, each in self._kinds.items() if each == kind]

    def _enter(self, key: str, value: Any, kind: str, why: str) -> None:
        if self.is_stated(key):
            comment = "given with --set"
        else:
            self.settings = self.settings.changed({key: value})
            self._kinds[key], comment = kind, f"{kind}: {why}"
        if key != "hospitals":
            self.comments[key] = comment
        elif self.settings.hospitals:  # a list of tables has no line of its own
            self.comments["hospitals.0.id"] = comment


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
