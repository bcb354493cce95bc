"""The export of a made-up service, whose true figures are known."""

from functools import cache

import numpy as np

from moveup_contracts.geo import distance_m
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.travel import curve_s

START_S = 1_704_067_200  # midnight UTC, Monday 1 January 2024
DAYS = 40
CURVE = TravelSettings(speed_kmh=45, acceleration_ms2=0.15)
HOMES = [(52.0, 4.9), (52.03, 5.0), (52.0, 5.1)]
ALL_DAY_UNITS, DAYTIME_UNITS = 6, 3  # the latter work from 07:00 to 23:00


@cache
def export():
    """The text of the export, and the share of their time on duty that units were busy."""
    rng = np.random.default_rng(3)
    time_s = START_S + np.sort(rng.uniform(0, DAYS * 86_400, DAYS * 110)).round()
    daytime = (time_s - 7 * 3_600) % 86_400 < 16 * 3_600
    keep = daytime | (rng.random(len(time_s)) < 0.5)
    free_s, busy_s = np.zeros(ALL_DAY_UNITS + DAYTIME_UNITS), 0
    lines = ["id,unit,lat,lon,time,dispatched,en_route,on_scene,transporting,at_hospital,available"]
    for number, (now_s, by_day) in enumerate(zip(time_s[keep], daytime[keep], strict=True)):
        free = np.flatnonzero(free_s[: None if by_day else ALL_DAY_UNITS] < now_s - 600)
        if not len(free):
            continue
        unit, (lat, lon) = rng.choice(free), rng.normal((52.01, 5), (0.02, 0.05))
        drive_s = curve_s(distance_m(*HOMES[unit % 3], lat, lon), CURVE) * rng.normal(1, 0.1)
        carry_s = 1.5 * curve_s(distance_m(lat, lon, 52, 5), CURVE)
        steps_s = (
            (now_s + np.cumsum([0, 90, 40, drive_s, 600, carry_s, 1_000])).astype(int).tolist()
        )
        if number % 4 == 0:
            steps_s[4:] = "", "", steps_s[4]
        free_s[unit], busy_s = steps_s[-1], busy_s + steps_s[-1] - steps_s[1]
        lines.append(f"{number},U{unit},{lat:.5f},{lon:.5f},{','.join(map(str, steps_s))}")
    duty_s = DAYS * 3_600 * (24 * ALL_DAY_UNITS + 16 * DAYTIME_UNITS)
    return "\n".join(lines), busy_s / duty_s


def plain(count=300, gap_s=1_200):
    lat, lon = np.random.default_rng(1).normal((52.01, 5), (0.02, 0.05), (count, 2)).T
    rows = (f"{START_S + at * gap_s},{lat[at]:.5f},{lon[at]:.5f}\n" for at in range(count))
    return "time,lat,lon\n" + "".join(rows)
