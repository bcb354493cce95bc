"""The constants of the look-ahead policy, which the build fits and stores with the tables."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field


class Lookahead(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    moves_per_day: Annotated[float, Field(ge=0)] = 3
    """The budget that the constants were fitted for."""
