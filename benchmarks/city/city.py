"""All that is true of a city. moveup is told only its `rules`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from benchmarks.city.roads import Place, Roads

HOUR_S, DAY_S = 3_600, 86_400
EVERY_DAY, WEEKDAYS, WEEKEND = range(7), range(5), (5, 6)


@dataclass(frozen=True)
class Priority:
    """Its durations are means."""

    name: str
    share: float
    threshold_s: int
    weight: float
    handling_s: float
    on_scene_s: float
    transported: float
    cancelled: float  # the share that is called off on the way
    second_unit: float = 0
    needs: str | None = None
    prefers: str | None = None
    reserve: int = 0
    sirens: bool = True

    @property
    def rule(self) -> str:
        """What the agency knows of it, as TOML."""
        keys = [f'name="{self.name}"', f"threshold_s={self.threshold_s}", f"weight={self.weight}"]
        keys += [f'needs=["{self.needs}"]'] if self.needs else []
        keys += [f'prefers=["{self.prefers}"]'] if self.prefers else []
        keys += [f"reserve={self.reserve}"] if self.reserve else []
        keys += [] if self.sirens else ["sirens=false"]
        return "{" + ", ".join(keys) + "}"


@dataclass(frozen=True)
class Shift:
    days: Sequence[int]  # on which it starts; 0 is Monday
    start_h: float
    hours: float


@dataclass(frozen=True)
class Crew:
    unit: str
    unit_class: str
    home: Place
    shifts: Sequence[Shift] = ()  # none: always on duty


@dataclass(frozen=True)
class Hospital:
    place: Place
    handover_s: float
    afternoon_factor: float  # of the handover, at its worst


@dataclass(frozen=True, eq=False)
class City:
    """Hourly arrays are [hour of the week], in local time."""

    name: str
    opened: datetime  # a Monday's first moment, in the city's time zone
    osm: Path
    roads: Roads
    stations: Sequence[Place]
    hospitals: Sequence[Hospital]
    crews: Sequence[Crew]
    priorities: Sequence[Priority]  # most urgent first
    posts: Sequence[
        Place
    ]  # that dispatchers keep filled, the first foremost; or else units go home

    calls_per_hour: np.ndarray
    addresses: np.ndarray  # [address], the node of each block of houses
    by_day: np.ndarray  # [address], its share of the calls from 07:00 to 19:00
    by_night: np.ndarray

    traffic: np.ndarray  # hourly factors on every drive
    no_sirens_factor: float
    drive_sigma: float  # of the logarithm of a drive's time
    chute_s: np.ndarray  # hourly means, for a parked unit
    second_from_scene: bool  # the first crew asks for any unit. Or else two go at once.
    outages_per_day: float  # of each unit
    outage_s: float

    export_titles: Mapping[str, str]
    export_time: str  # a strftime format

    @property
    def rules(self) -> str:
        """The value of `moveup init --set`."""
        return f"priorities=[{', '.join(each.rule for each in self.priorities)}]"

    def time_s(self, day: int, hour: float = 0) -> float:
        """The epoch time of a local hour, on a day that is counted from `opened`."""
        return (self.opened + timedelta(days=day, hours=hour)).timestamp()

    def local(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(time_s, self.opened.tzinfo)

    def hour(self, time_s: float) -> int:
        """The hour of the week."""
        return _hour_of_week(int(time_s // HOUR_S), self.opened.tzinfo)


@cache
def _hour_of_week(epoch_hour: int, zone: ZoneInfo) -> int:
    local = datetime.fromtimestamp(epoch_hour * HOUR_S, zone)
    return 24 * local.weekday() + local.hour


def bump(hour: np.ndarray, peak: float, width: float) -> np.ndarray:
    """1 at the hour `peak` of every day, and near 0 from twice `width` hours away."""
    return np.exp(-0.5 * (((hour - peak + 12) % 24 - 12) / width) ** 2)


def hourly(weekday: Callable[..., np.ndarray], weekend: Callable[..., np.ndarray]) -> np.ndarray:
    """A week from two functions of the hour of the day."""
    hours = np.arange(24) + 0.5
    return np.concatenate([weekday(hours)] * 5 + [weekend(hours)] * 2)
