"""What a CAD system would export about a simulated fleet that waits at its home sites."""

from bisect import bisect_left
from collections import defaultdict
from datetime import datetime
from math import inf
from operator import itemgetter
from zoneinfo import ZoneInfo

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import Move
from moveup_contracts.policies import BASELINE
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_replay.drivers import InProcess
from moveup_replay.simulator import Conditions, Simulator
from moveup_service.engine import Engine, RegionMap

_STEPS = ("Dispatched", "En Route", "On Scene", "Left Scene", "At Hospital", "Cleared")
# Any other status clears the call: a crew may go straight to its break, or home.
_STEP_OF = {
    Status.ON_SCENE: "On Scene",
    Status.TRANSPORTING: "Left Scene",
    Status.AT_HOSPITAL: "At Hospital",
}


class _Recorder(InProcess):
    """Notes each unit's status times, job by job."""

    def __init__(self, region: Region, tables: Tables) -> None:
        super().__init__(Engine(region, tables))
        self.every_status = True
        self.jobs: defaultdict[str, list[dict[str, float]]] = defaultdict(list)

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        for event in events:
            jobs = self.jobs[event.unit]
            if event.status is Status.DISPATCHED:
                jobs.append({"Dispatched": now_s})
            elif jobs and event.status:
                jobs[-1].setdefault(_STEP_OF.get(event.status, "Cleared"), now_s)
        return super().send(events, now_s)


def generated_export(region: Region, tables: Tables, trace: Trace, seed: int) -> list[list[str]]:
    """A header, and a row for each call of a `completed` trace. Times are local."""
    region = region.changed({"policy.name": BASELINE, "policy.auto_accept": True})
    recorder, time_zone = _Recorder(region, tables), ZoneInfo(region.settings.time_zone)
    records = Simulator(RegionMap(region), tables, trace, recorder, Conditions(seed=seed)).run()

    def local(time_s: float | None) -> str:
        return (
            ""
            if time_s is None
            else f"{datetime.fromtimestamp(time_s, time_zone):%Y-%m-%d %H:%M:%S}"
        )

    def row(call: int) -> dict[str, str]:
        unit = records.units[records.unit[call]]
        sent_s = trace.time_s[call] + records.handling_s[call] + records.wait_s[call]
        jobs = recorder.jobs[unit]
        job = jobs[bisect_left(jobs, sent_s - 0.01, key=itemgetter("Dispatched"))]
        if (moving_s := sent_s + records.chute_s[call]) <= job.get("Cleared", inf):
            job["En Route"] = min(moving_s, job.get("On Scene", inf))
        return {
            "Call Number": str(100_001 + call),
            "Received": local(trace.time_s[call]),
            "Priority": trace.priority[call],
            "Latitude": f"{trace.lat[call]:.5f}",
            "Longitude": f"{trace.lon[call]:.5f}",
            "Unit": unit,
            "Unit Type": records.unit_class[records.unit[call]],
            **{step: local(job.get(step)) for step in _STEPS},
            "Destination": region.hospitals.names[trace.hospital[call]]
            if "Left Scene" in job
            else "",
        }

    rows = [row(call) for call in range(len(trace))]
    titles = [title for title in rows[0] if any(each[title] for each in rows)]
    return [titles, *([each[title] for title in titles] for each in rows)]
