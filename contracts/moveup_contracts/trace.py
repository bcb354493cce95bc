"""Past calls, as columns. Times are epoch seconds, and NaN is "not recorded"."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints, Texts


@dataclass(frozen=True, eq=False)
class Responses:
    """What the fleet really did, from a CAD export. Every array is [unit response]."""

    call: Ints  # index into the trace
    unit: Texts
    dispatched_s: Floats
    en_route_s: Floats
    on_scene_s: Floats
    transporting_s: Floats
    at_hospital_s: Floats
    available_s: Floats
    unit_class: Texts = field(default_factory=lambda: np.zeros(0, object))  # "": not recorded

    def __post_init__(self) -> None:
        if not len(self.unit_class):
            object.__setattr__(self, "unit_class", np.full(len(self.call), "", object))


@dataclass(frozen=True, eq=False)
class Trace:
    """Calls in order of time. Every array is [call]."""

    time_s: Floats
    lat: Floats
    lon: Floats
    zone: Ints  # -1 while there is no region yet
    id: Texts
    priority: Texts  # "" where there is none
    on_scene_s: Floats  # a duration
    handover_s: Floats  # a duration; 0 is no transport
    hospital: Ints  # -1: the nearest
    response_s: Floats  # the real time from the call to the first arrival
    responses: Responses | None = None
    skipped: Mapping[str, int] = field(default_factory=dict)  # rows, by reason
    repaired: Mapping[str, int] = field(default_factory=dict)  # rows that were used, by reason

    def __len__(self) -> int:
        return len(self.time_s)

    @classmethod
    def of(cls, time_s: Floats, **columns: Any) -> "Trace":
        """A trace in which the columns that are not given are not recorded."""
        count = len(time_s)
        blank: dict[str, Any] = {"zone": -1, "hospital": -1}
        blank |= dict.fromkeys(["lat", "lon", "on_scene_s", "handover_s", "response_s"], np.nan)
        defaults: dict[str, Any] = {name: np.full(count, value) for name, value in blank.items()}
        defaults |= {name: np.full(count, "", object) for name in ("id", "priority")}
        return cls(time_s, **(defaults | columns))

    def where(self, keep: Bools) -> "Trace":
        """Only the calls that `keep` marks, with their responses."""
        responses = self.responses
        if responses is not None:
            kept = _rows(responses, keep[responses.call])
            responses = Responses(**kept | {"call": (np.cumsum(keep) - 1)[kept["call"]]})
        return replace(self, **_rows(self, keep), responses=responses)


def _rows(table: Trace | Responses, keep: Bools) -> dict[str, Any]:
    columns = {each.name: getattr(table, each.name) for each in fields(table)}
    return {name: cells[keep] for name, cells in columns.items() if isinstance(cells, np.ndarray)}
