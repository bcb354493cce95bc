"""The settings of the fairness model."""

from datetime import time
from typing import Annotated, Literal

from pydantic import Field

from moveup_contracts.settings.base import MAX_UNITS, Seconds, Section
from moveup_contracts.settings.operations import ClockTime
from moveup_contracts.settings.study import Measure

Homes = dict[str, Annotated[int, Field(ge=0, le=MAX_UNITS)]]


class FairSettings(Section):
    """Time shares over configurations."""

    utility: Literal[Measure, "time"] = "coverage"
    """What a response is worth to a zone: being on time (`coverage`), `quality`, the name of a
    survival function, or `time`."""
    worst_s: Annotated[Seconds, Field(gt=0)] = 1_800
    """For the utility `time`, which falls from 1 at once to 0 at this response time."""
    configurations: Annotated[tuple[Homes, ...], Field(max_length=100)] = ()
    """Your own candidates, as in [{B1 = 2, B2 = 1}, {B2 = 3}]. To have no others, set `starts` and
    `rounds` to 0."""
    starts: Annotated[int, Field(ge=0, le=100)] = 2
    """Climbs from a random configuration, for the most utility in all."""
    rounds: Annotated[int, Field(ge=0, le=100)] = 4
    """The most further climbs, each for the zones that the shares so far serve worst."""
    neighbours: Annotated[int, Field(ge=1)] = 12
    """A climb ends when this many of the most promising moves all fail."""
    turn_s: Annotated[Seconds, Field(ge=3_600)] = 86_400
    """The length of a turn of the rota, from an hour to a week."""
    changeover: ClockTime = time(4)
    """The local time of the rota's first turn, on Monday 1 January 2024."""
