"""The constants of the look-ahead policy, which the build fits and stores with the tables."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

_Positive = Annotated[float, Field(gt=0, le=100_000)]


class Lookahead(BaseModel):
    """The defaults are for tables that have not been fitted, or were before a constant existed."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    horizon_s: _Positive = 1_300
    """The mean of the exponential horizon over which a move is valued."""
    busy_scale: _Positive = 0.5
    """The odds that a unit in reach is gone when it is needed, over the busy fraction's odds."""
    load_power: Annotated[float, Field(ge=0, le=4)] = 0.9
    """How much faster those odds grow where there are many calls."""
    time_power: Annotated[float, Field(ge=0, le=4, exclude_if=lambda power: not power)] = 0
    """How much faster they grow with the time ahead."""
    reach: Annotated[float, Field(gt=0, le=2)] = 1
    """The part of the time allowed for the drive that is counted on. Under 1 it leaves a margin."""
    price: _Positive = 0.2
    """The usual price of a relocation: a gain in coverage, times the units on duty."""
    moves_per_day: _Positive = 3
    """The budget that the price was fitted for."""
