"""The settings of the fairness model."""

from datetime import time
from typing import Annotated

from pydantic import Field

from moveup_contracts.settings.base import Seconds, Section
from moveup_contracts.settings.operations import ClockTime


class FairSettings(Section):
    """Time shares over configurations."""

    starts: Annotated[int, Field(ge=1, le=100)] = 2
    """Climbs from a random configuration, for the most calls on time."""
    rounds: Annotated[int, Field(ge=0, le=100)] = 4
    """The most further climbs, each for the zones that the shares so far serve worst."""
    neighbours: Annotated[int, Field(ge=1)] = 12
    """A climb ends when this many of the most promising moves all fail."""
    turn_s: Annotated[Seconds, Field(ge=3_600)] = 86_400
    """The length of a turn of the rota, from an hour to a week."""
    changeover: ClockTime = time(4)
    """The local time of the rota's first turn, on Monday 1 January 2024."""
