"""How far shadow mode's figures from a CAD export are from those of a log of the same fleet."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

import moveup
from benchmarks.measure import SHARED_DATA
from moveup.api.replay import calls_for
from moveup_contracts.events import Event
from moveup_contracts.moves import Move
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Responses, Trace
from moveup_offline.estimate.learning import learn
from moveup_offline.estimate.workload import Jobs
from moveup_offline.estimate.worksheet import Worksheet
from moveup_replay.drivers import InProcess
from moveup_replay.shadow.export import from_export
from moveup_replay.shadow.history import History, from_log
from moveup_replay.shadow.watcher import shadow
from moveup_replay.simulator import Conditions, Simulator
from moveup_service.engine import Engine, RegionMap
from moveup_service.store.history import Logged


class Recorder(InProcess):
    """Keeps what the service's log would."""

    def __init__(self, region: Region, tables: Tables) -> None:
        super().__init__(Engine(region, tables, explain=False))
        self.region, self.every_status = region, True
        self.sent: list[tuple[float, Event]] = []
        self.accepted: list[tuple[float, Move]] = []

    def send(self, events: list[Event], now_s: float) -> list[Move]:
        moves = super().send(events, now_s)
        self.sent += [(now_s, event) for event in events]
        self.accepted += [(now_s, move) for move in moves]
        return moves

    def events(self) -> Iterator[tuple[float, Event]]:
        return iter(self.sent)


def simulated(region: Region, tables: Tables, followed: str, calls: int) -> tuple[History, Trace]:
    """The log and the export of a fleet that follows a policy."""
    fleet = region.changed({"policy.name": followed, "policy.auto_accept": True})
    log, given = Recorder(fleet, tables), calls_for(fleet, None, calls=calls)
    records = Simulator(RegionMap(fleet), tables, given, log, Conditions()).run()
    trace = Logged.calls(cast(Logged, log))
    responses = cast(Responses, trace.responses)
    # An export also says when a unit set off.
    sent_s = given.time_s + records.handling_s + records.wait_s
    chute_s = np.interp(responses.dispatched_s, np.sort(sent_s), records.chute_s[sent_s.argsort()])
    left_s = np.fmin(responses.dispatched_s + chute_s, responses.on_scene_s)
    export = replace(trace, responses=replace(responses, en_route_s=left_s))
    return from_log(region, log.sent, log.accepted, trace), export


def exported(region: Region, tables: Tables, export: Trace) -> History:
    return from_export(region, tables, export, lambda *jobs: Jobs(*jobs).shifts_s())


def _with_habit(region: Region, export: Trace) -> Region:
    """With the roster and the habit that `init` learns, and all else as it was, to compare."""
    sheet = Worksheet({"time_zone": region.settings.time_zone})
    learnt = learn(region, export, sheet, may_scale=False).region
    settings = region.settings.model_copy(update={"as_is": learnt.settings.as_is})
    return replace(region, settings=settings, roster=learnt.roster)


def main() -> None:
    region = moveup.load(SHARED_DATA / "utrecht" / "region", {"travel.noise": 0.3})
    tables = moveup.build(region)
    for followed in ("static", "table"):
        log, export = simulated(region, tables, followed, 2_000)
        known = _with_habit(region, export)
        learnt = f"export, with the habit {known.settings.as_is.habit!r} from init"
        for source, own, history in (
            ("log", region, log),
            ("export alone", region, exported(region, tables, export)),
            (learnt, known, exported(known, tables, export)),
        ):
            summary = shadow(own, tables, history).summary()
            without, advised = summary["coverage"].values()
            print(
                f"a fleet on {followed}, from its {source}: coverage {without:.1%} without the "
                f"table's advice and {advised:.1%} with it; "
                f"agreement after calls {summary['advice']['return']['agreement']:.0%}"
            )


if __name__ == "__main__":
    main()
