"""The kinds of call, and the areas that have a floor or a standard of their own."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StringConstraints

from moveup_contracts.errors import unknown
from moveup_contracts.settings.base import MAX_UNITS, Seconds, Section, Share
from moveup_contracts.spread import Spread

MAX_PRIORITIES = 20

Label = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Limit = Annotated[Seconds, Field(gt=0)]
SecondUnits = Annotated[float, Field(ge=0, le=10)]


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str | int) else given


Labels = Annotated[tuple[Label, ...], BeforeValidator(_listed)]


def folded(label: str) -> str:
    """Priorities' codes and classes match whatever their case and spaces."""
    return " ".join(label.split()).casefold()


class PrioritySettings(Section):
    """A kind of call; list the most urgent first. What is left out is as in `response`, `calls`."""

    name: Label
    """Its name in reports."""
    codes: Labels = ()
    """How traces and events write it. By default its name."""
    threshold_s: Limit | None = None
    """A response within this time is on time."""
    target: Share | None = None
    """The share on time that the agency must meet."""
    target_mean_s: Limit | None = None
    """The mean response that the agency must meet."""
    weight: Annotated[float, Field(gt=0, le=1_000_000)] = 1
    """What one late call costs, against the other priorities."""
    needs: Labels = ()
    """Only units of these classes may take it. By default any."""
    prefers: Labels = ()
    """A free unit of these classes goes before any other."""
    reserve: Annotated[int, Field(ge=0, le=MAX_UNITS)] = 0
    """The call waits while no more than this many units are free."""
    sirens: bool = True
    """Without them, the drive takes `response.relocation_factor` times as long."""
    dispatch_s: Seconds | None = None
    """From the call until a unit can be sent."""
    chute_s: Seconds | None = None
    """From then until a parked crew sets off."""
    share: Share | None = None
    """Of all calls. By default as in zones.csv, or else an equal part of what the others leave."""
    on_scene_s: Seconds | None = None
    """The mean time at the scene."""
    transport_fraction: Share | None = None
    """The share of its calls that go to a hospital."""
    handover_s: Seconds | None = None
    """The mean time at the hospital."""
    cancelled_fraction: Share | None = None
    """The share of its calls whose unit is called off on the way."""
    second_units: SecondUnits | None = None
    """How many more units a call takes on average, beyond the first."""
    second_along: Share | None = None
    """The share of those that go along with the first, and stop the clock if they arrive first."""
    dispatch_spread: Spread | None = None
    """How `dispatch_s` varies, as `response.dispatch_spread`."""
    chute_spread: Spread | None = None
    """Likewise for `chute_s`."""
    on_scene_spread: Spread | None = None
    """Likewise for `on_scene_s`."""
    handover_spread: Spread | None = None
    """Likewise for `handover_s`."""


class AreaSettings(Section):
    """Zones that are reported apart, and may have a floor under their cover or their own limit."""

    name: str
    """Its name in reasons and reports."""
    zones: Annotated[tuple[str, ...], Field(min_length=1)]
    """Their ids. A zone in several areas takes its limit from the first that states one."""
    min_cover: Share | None = None
    """The least share of the area's demand that has a free unit posted within reach. By default
    all of it, or no floor if the area has a `threshold_s`."""
    threshold_s: Limit | dict[str, Limit] | None = None
    """The time within which a response is on time here: one number, or one by priority's name."""

    @property
    def floor(self) -> float:
        return float(self.threshold_s is None) if self.min_cover is None else self.min_cover

    def limit_s(self, priority: str) -> float | None:
        limits = self.threshold_s
        return limits.get(priority) if isinstance(limits, dict) else limits


def require_distinct(priorities: Sequence[PrioritySettings], areas: Sequence[AreaSettings]) -> None:
    names: list[str] = []
    owners: dict[str, str] = {}
    for each in priorities:
        if folded(each.name) in map(folded, names):
            raise ValueError(f"two priorities have the name {each.name!r}")
        names.append(each.name)
        for code in each.codes or (each.name,):
            if (first := owners.setdefault(folded(code), each.name)) != each.name:
                raise ValueError(f"the code {code!r} is in priorities {first!r} and {each.name!r}")
    for area in areas:
        for name in area.threshold_s if isinstance(area.threshold_s, dict) else ():
            if name not in names:
                raise ValueError(f"area {area.name!r}: {unknown('priority', name, names)}")
