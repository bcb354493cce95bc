"""Turning time shares into a rota of home sites."""

from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.settings import Settings
from moveup_contracts.tables import Rota

TURNS = 101
"""A prime, so that no configuration keeps the same weekday or shift from one cycle to the next."""
_FIRST_DAY = date(2024, 1, 1)


def rota_of(settings: Settings, homes: Sequence[list[str]], shares: Floats) -> Rota:
    """Each turn goes to the configuration that is furthest behind its share."""
    had, turns = np.zeros(len(shares)), []
    for turn in range(1, TURNS + 1):
        turns.append(int(np.argmax(turn * shares - had)))
        had[turns[-1]] += 1
    used = np.flatnonzero(had).tolist()
    return Rota(
        start=datetime.combine(_FIRST_DAY, settings.fair.changeover, ZoneInfo(settings.time_zone)),
        turn_s=settings.fair.turn_s,
        homes=[homes[index] for index in used],
        turns=[used.index(index) for index in turns],
    )
