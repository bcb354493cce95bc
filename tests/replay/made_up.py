"""Records and calls that a test writes by hand."""

import numpy as np

from moveup_contracts.trace import Trace
from moveup_replay.records import Records
from tests.service.engine.towns import MONDAY, road

DAY_S = 86_400.0
TWO_PRIORITIES = [
    {"name": "red", "codes": ["1", "E"], "threshold_s": 300, "target": 0.9, "weight": 4},
    {"name": "green", "threshold_s": 900, "target_mean_s": 600},
]


def tiered(**settings):
    """Red calls have 300 s, or 600 s in the hills, which are zone 5. Green ones have 900 s."""
    hills = {"name": "Hills", "zones": ["Z5"], "threshold_s": {"red": 600}}
    return road(settings={"priorities": TWO_PRIORITIES, "areas": [hills]} | settings)


def trace_of(priority, zone=0, every_s=864.0, **columns):
    count = len(priority)
    zone, priority = np.broadcast_to(zone, count), np.array(priority, object)
    return Trace.of(MONDAY + every_s * np.arange(count), zone=zone, priority=priority, **columns)


def records_of(response_s, days=10, **others):
    """One unit, and nothing but a drive that takes as long as expected."""
    response_s, duty_s = np.array(response_s, float), np.array([days * DAY_S])
    zeros = np.zeros(len(response_s))
    plain = dict.fromkeys(["wait_s", "handling_s", "chute_s", "best_s"], zeros)
    plain |= dict.fromkeys(["response_s", "drive_s", "expected_s"], response_s)
    plain |= {"start_lat": zeros + 52, "start_lon": zeros + 5, "moves": []}
    plain |= {"unit": zeros.astype(int), "start_site": zeros.astype(int)}
    plain |= {"units": ("A",), "unit_class": ("",)}
    plain |= {"duty_s": duty_s, "busy_s": duty_s / 3, "empty_s": duty_s / 24}
    return Records(**plain | others)
