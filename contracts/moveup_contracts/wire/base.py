"""What the wire models have in common: safe text, and times with an offset."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    WrapValidator,
)

_FIRST_YEAR, _LAST_YEAR = 1900, 2200


def _digits_as_text(given: Any) -> Any:
    return str(given) if type(given) is int else given


def _with_offset(given: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(given.upper())
    except (AttributeError, ValueError):
        raise ValueError("should be an ISO 8601 time, such as 2026-03-01T08:15:00Z") from None
    if moment.tzinfo is None:
        raise ValueError("needs an offset, such as Z or +01:00")
    if moment.year > _LAST_YEAR:
        raise ValueError(f"is in the future, after the year {_LAST_YEAR}")
    if moment.year < _FIRST_YEAR:
        raise ValueError(f"is before the year {_FIRST_YEAR}; is the sender's date unset?")
    return moment


PRINTABLE = r"^[^\x00-\x1f\x7f]*$"

Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=PRINTABLE),
    BeforeValidator(_digits_as_text, json_schema_input_type=str | int),
]


def _none_if_unreadable(given: Any, validate: Callable[[Any], str | None]) -> str | None:
    try:
        return validate(given)
    except ValidationError:
        return None


Label = Annotated[Name | None, WrapValidator(_none_if_unreadable)]
"""A detail that is not worth losing an event for."""

Note = Annotated[str, StringConstraints(max_length=500, pattern=r"^[^\x00]*$")]
Time = Annotated[datetime, BeforeValidator(_with_offset)]
Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
Longitude = Annotated[float, Field(ge=-180, le=180, strict=True)]


class Wire(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


def utc(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def utc_or_none(time_s: float | None) -> datetime | None:
    return None if time_s is None else utc(time_s)
