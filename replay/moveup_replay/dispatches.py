"""The simulator's notes of who went to each call, and the columns that follow from them."""

from array import array
from typing import Any

import numpy as np

from moveup_contracts.arrays import Floats, Ints
from moveup_contracts.groups import first_of_each
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_replay.missions import Missions
from moveup_replay.traffic import Traffic

_NOTED = ("call", "time_s", "unit", "node", "site", "parked", "sirens_s", "chute_s", "drive_s")


class Dispatches:
    def __init__(self, region: Region, trace: Trace, missions: Missions) -> None:
        self._region, self._trace, self._missions = region, trace, missions
        self._notes = array("d")
        self.note = self._notes.extend
        """Takes a value for each of `_NOTED`."""

    def __len__(self) -> int:
        return len(set(self._notes[:: len(_NOTED)]))

    def on_time(self) -> int:
        """Of the calls that have been given a unit so far."""
        call, noted = self._noted()
        response_s, priority = self._response_s(call, noted), self._missions.priority[call]
        zone = self._trace.zone[call]
        return sum(
            int(each.standard.on_time(response_s, zone)[priority == index].sum())
            for index, each in enumerate(self._region.priorities)
        )

    def columns(self, traffic: Traffic) -> dict[str, Any]:
        """Those of `Records` that are [call], once every call has had its unit."""
        call, noted = self._noted()
        region, missions, node = self._region, self._missions, noted["node"].astype(int)
        expected_s, best_s = noted["sirens_s"].copy(), traffic.from_best_site_s(noted["time_s"])
        for index, each in enumerate(region.priorities):
            own = missions.priority == index
            best_s[own] = each.standard.response_s(best_s[own])
            for parked in (False, True):
                such = own & (noted["parked"] == parked)
                expected_s[such] = each.standard.response_s(expected_s[such], parked)
        return {
            "response_s": self._response_s(call, noted),
            "wait_s": noted["time_s"] - missions.ready_s,
            "unit": noted["unit"].astype(int),
            "handling_s": missions.handling_s,
            "chute_s": noted["chute_s"],
            "drive_s": noted["drive_s"],
            "start_site": noted["site"].astype(int),
            "start_lat": region.travel.lat[node],
            "start_lon": region.travel.lon[node],
            "expected_s": expected_s,
            "best_s": best_s,
        }

    def _noted(self) -> tuple[Ints, dict[str, Floats]]:
        """In the order of the calls. Of units that went together, the first to arrive counts."""
        rows = np.array(self._notes).reshape(-1, len(_NOTED))
        first = first_of_each(rows[:, 0].astype(int), rows[:, -2:].sum(axis=1))
        noted = dict(zip(_NOTED, rows[first].T, strict=True))
        return noted["call"].astype(int), noted

    def _response_s(self, call: Ints, noted: dict[str, Floats]) -> Floats:
        wait_s = noted["time_s"] - self._missions.ready_s[call]
        until_s = self._missions.handling_s[call] + wait_s
        return self._region.standard.on_clock_s(until_s, noted["chute_s"], noted["drive_s"])
