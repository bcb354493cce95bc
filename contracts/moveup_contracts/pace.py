"""How fast a simulated shift runs, and how it is going."""

from dataclasses import dataclass


@dataclass
class Pace:
    """The console sets the first two, and the shift reports in the rest."""

    speed: float  # simulated seconds in a real one
    paused: bool = False
    slowed_to: float | None = None  # while a move waits for an answer
    over: bool = False
    calls: int = 0
    on_time: int = 0
