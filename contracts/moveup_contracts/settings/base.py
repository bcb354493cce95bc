"""What the sections of moveup.toml have in common."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from moveup_contracts.errors import unknown

MAX_UNITS = 2_000

Seconds = Annotated[float, Field(ge=0, le=7 * 86_400)]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(ge=0, le=1)]
BusyFraction = Annotated[float, Field(ge=0, lt=1)]
UnitCount = Annotated[int, Field(ge=1, le=MAX_UNITS)]


class Section(BaseModel):
    """A table of moveup.toml. An unknown key is an error that names the nearest known one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("key", str(key), cls.model_fields))
        return given
