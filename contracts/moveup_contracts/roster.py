"""The units that a region lists, with their homes, shifts and breaks."""

from dataclasses import dataclass
from datetime import time
from enum import IntEnum

from moveup_contracts.week import DAY_S, WEEK_S, Week, week_second


class Duty(IntEnum):
    OFF = 0
    ON = 1
    BREAK = 2


@dataclass(frozen=True)
class Shift:
    """In local time. It may cross midnight, and lasts 24 hours if it ends when it starts."""

    start: time
    end: time
    days: tuple[int, ...] = (0, 1, 2, 3, 4, 5, 6)  # on which it starts; 0 is Monday
    breaks: tuple[tuple[time, time], ...] = ()


@dataclass(frozen=True)
class Crew:
    """A unit of units.csv. Without shifts it is always on duty."""

    id: str
    home: str | None = None
    shifts: tuple[Shift, ...] = ()
    unit_class: str = ""

    def duty(self, time_zone: str) -> Week:
        """The crew's `Duty` through the week."""
        if not self.shifts:
            return Week([(0, Duty.ON)], time_zone)
        spans = []
        for shift in self.shifts:
            for day in shift.days:
                start = week_second(day, shift.start)
                spans.append((start, _length_s(shift.start, shift.end) or DAY_S, Duty.ON))
                spans += [
                    (start + _length_s(shift.start, first), _length_s(first, last), Duty.BREAK)
                    for first, last in shift.breaks
                ]

        def duty_at(second: int) -> Duty:
            inside = (duty for start, length, duty in spans if (second - start) % WEEK_S < length)
            return max(inside, default=Duty.OFF)

        edges = {edge % WEEK_S for start, length, _ in spans for edge in (start, start + length)}
        return Week([(edge, duty_at(edge)) for edge in edges], time_zone)


def _length_s(start: time, end: time) -> int:
    return (week_second(0, end) - week_second(0, start)) % DAY_S
