"""The export of a made-up agency with two classes and three priorities, whose rules are known.

A freed unit is at its site 100 s later, so it shares no motion with the code under test.
"""

from functools import cache
from heapq import heappop, heappush

import numpy as np

from moveup_contracts.geo import distance_m
from moveup_contracts.travel import curve_s
from tests.offline.estimate.made_up import CURVE, START_S

SITES = [(52 + north, 5 + east) for north in (-0.02, 0.03) for east in (-0.08, 0, 0.08)]
STATIONS = "id,lat,lon\n" + "".join(f"S{n},{lat},{lon}\n" for n, (lat, lon) in enumerate(SITES))
HOSPITALS = "id,lat,lon\nW,52,4.95\nE,52,5.05\n"
SHARES, HANDLING_S, NO_SIRENS, NOISE = (0.3, 0.4, 0.3), (60, 120, 240), 1.4, 0.15
RANKED_POSTS = [4, 0, 2, 1, 3, 5]
UNITS = ["A0", "A1", "A2", "A3", "B4", "B5", "B0", "B1"]  # its class, and its home
WEEKDAY_UNIT = "B1"  # from 08:00 to 18:00
OUT_OF_SERVICE = 0.1


def _on_duty(unit, time_s):
    day, second = divmod(time_s - START_S, 86_400)
    return unit != WEEKDAY_UNIT or (day % 7 < 5 and 8 <= second / 3_600 < 18)


@cache
def export(posted=False, days=35):
    """Priority 1 needs ALS. Priority 3 prefers BLS, has no sirens, and leaves two units free."""
    rng, count = np.random.default_rng(5), days * 90
    time_s = START_S + np.sort(rng.uniform(0, days * 86_400, count)).round()
    priority = rng.choice(3, count, p=SHARES)
    lat, lon = rng.uniform((51.96, 4.88), (52.05, 5.12), (count, 2)).T
    drives_s = curve_s(distance_m(*np.array(SITES).T, lat[:, None], lon[:, None]), CURVE)
    ready_s = time_s + np.take(HANDLING_S, priority) * rng.gamma(4, 1 / 4, count) // 1
    agenda = sorted((ready, "call", call) for call, ready in enumerate(ready_s.tolist()))
    site, waiting = {unit: int(unit[1]) for unit in UNITS}, []  # of the free units
    rows = ["id,priority,lat,lon,unit,class,hospital,time,dispatched,en_route,on_scene"]
    rows[0] += ",transporting,at_hospital,available"

    def send(call, unit, now_s, second=False):
        slowness = (NO_SIRENS if priority[call] == 2 else 1) * rng.lognormal(0, NOISE)
        steps_s = [0, 45, drives_s[call, site.pop(unit)] * slowness, 900, 400, 1_000]
        hospital = "WE"[int(lon[call] > 5)]
        steps_s[-1] *= 2 if hospital == "E" else 1
        times = (now_s + np.cumsum(steps_s)).astype(int).tolist()
        if second or call % 4 == 3:
            times[3:], hospital = ("", "", times[3]), ""
        elif call % 20 == 0:  # called off
            times[2:], hospital = ("", "", "", int(now_s) + 150), ""
        heappush(agenda, (times[-1] + 100, "free", unit))
        cells = call, priority[call] + 1, lat[call], lon[call], unit, f"{unit[0]}LS", hospital
        rows.append(",".join(map(str, (*cells, int(time_s[call]), *times))))

    while agenda:
        now_s, kind, subject = heappop(agenda)
        if kind == "call":
            waiting = sorted([*waiting, subject], key=priority.item)
        elif posted:
            site[subject] = min(RANKED_POSTS, key=list(site.values()).count)
        else:
            site[subject] = int(subject[1])
        away = {unit for unit in site if not posted and rng.random() < OUT_OF_SERVICE}
        for call in list(waiting):
            free = [unit for unit in site if _on_duty(unit, now_s) and unit not in away]
            able = [unit for unit in free if unit[0] == "A" or priority[call]]
            if priority[call] == 2:
                able = ([unit for unit in free if unit[0] == "B"] or free) * (len(free) > 2)
            able.sort(key=lambda unit: drives_s[call, site[unit]])
            for rank, unit in enumerate(able[: 2 if call % 10 == 1 else 1]):
                send(call, unit, now_s + 200 * rank, second=bool(rank))
            if able:
                waiting.remove(call)
    return "\n".join(rows)
