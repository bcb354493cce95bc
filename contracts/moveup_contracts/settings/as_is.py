"""The agency as it is: where its units wait, its week, and its hospitals. `init` learns these."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from moveup_contracts.settings.base import MAX_UNITS, Section

_ENOUGH_DAYS = 14

Factor = Annotated[float, Field(ge=0.01, le=100)]


def _whole_day(hours: tuple[float, ...]) -> tuple[float, ...]:
    if len(hours) not in (1, 24):
        raise ValueError(f"give one number, or 24 from midnight on, not {len(hours)}")
    return hours


def _whole_week(days: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if len(days) not in (1, 7):
        raise ValueError(f"give one row for all days, or 7 from Monday on, not {len(days)}")
    return days


DayOfFactors = Annotated[tuple[Factor, ...], AfterValidator(_whole_day)]
DayOfShares = Annotated[
    tuple[Annotated[float, Field(ge=0, le=0.9)], ...], AfterValidator(_whole_day)
]
Posts = Annotated[tuple[str, ...], Field(min_length=1)]
WeekOfFactors = Annotated[tuple[DayOfFactors, ...], AfterValidator(_whole_week)]


class AsIsSettings(Section):
    """Where the agency's free units wait today, which the policy `as_is` repeats."""

    habit: Literal["unknown", "homes", "posts", "table"] = "unknown"
    """`homes`: each goes back to its home in units.csv. `posts`: a freed unit goes to an empty one
    of `posts`. `table`: waiting units move too, to keep them all filled. Unless it is `unknown`,
    gains are stated against `as_is`."""
    posts: Annotated[tuple[Posts, ...], Field(max_length=MAX_UNITS)] = ()
    """Sites, the most important first: n free units fill the first n, and then start again. With
    several rows, the n-th is for n free units, and the last for any more. A unit with a home in
    units.csv goes there instead, and does not count."""
    keep_filled: Annotated[int, Field(ge=0, le=MAX_UNITS)] = 0
    """With `posts`: the nearest waiting unit moves up if one of this many first posts is empty."""
    freed_to_nearest: bool = False
    """A freed unit takes the nearest of the empty posts, and not the most important."""
    days: Annotated[float, Field(gt=0)] | None = None
    """How many days of calls `init` learnt from. Reports warn if they are few."""

    @property
    def doubt(self) -> str | None:
        """Why other days may well differ, as a sentence without its full stop."""
        if self.days is None or self.days >= _ENOUGH_DAYS:
            return None
        return (
            f"The region was learnt from only {self.days:g} days, too few to tell an ordinary day "
            "from a holiday or bad weather: run `init` on four weeks or more"
        )

    @model_validator(mode="after")
    def _posts_are_given(self) -> Self:
        if self.habit in ("posts", "table") and not self.posts:
            raise ValueError(f"the habit {self.habit!r} needs as_is.posts")
        return self


class WeekSettings(Section):
    """How each hour differs from its period: a row of 24 factors for each day, from Monday."""

    calls: WeekOfFactors = ((1,),)
    """On the rate of generated calls. Each period keeps its total."""
    traffic: WeekOfFactors = ((1,),)
    """On the time of every drive in a replay."""


class HospitalSettings(Section):
    """How a hospital differs from the others, where a trace does not say."""

    id: str
    """As in hospitals.csv."""
    pull_s: Annotated[float, Field(ge=-86_400, le=86_400)] = 0
    """Crews choose it as if it were this much nearer."""
    handover: DayOfFactors = (1,)
    """Factors on the handover: one, or 24 by the hour of the call."""
