"""How far shadow mode's figures from a CAD export are from those of a log of the same fleet."""

from collections.abc import Iterator
from typing import Any, cast

import moveup
from benchmarks.measure import SHARED_DATA
from moveup.api.replay import calls_for
from moveup_contracts.events import Event
from moveup_contracts.moves import Move
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_offline.estimate.workload import Jobs
from moveup_replay.drivers import InProcess
from moveup_replay.shadow.export import from_export
from moveup_replay.shadow.history import from_log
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


def both_ways(region: Region, tables: Tables, followed: str, calls: int) -> dict[str, Any]:
    """The summaries by source, for a simulated fleet that follows a policy."""
    fleet = region.changed({"policy.name": followed, "policy.auto_accept": True})
    log = Recorder(fleet, tables)
    Simulator(
        RegionMap(fleet), tables, calls_for(fleet, None, calls=calls), log, Conditions()
    ).run()
    trace = Logged.calls(cast(Logged, log))
    histories = {
        "log": from_log(region, log.sent, log.accepted, trace),
        "export": from_export(region, tables, trace, lambda *jobs: Jobs(*jobs).shifts_s()),
    }
    return {source: shadow(region, tables, each).summary() for source, each in histories.items()}


def main() -> None:
    region = moveup.load(SHARED_DATA / "utrecht" / "region", {"travel.noise": 0.3})
    tables = moveup.build(region)
    for followed in ("static", "table"):
        for source, summary in both_ways(region, tables, followed, 2_000).items():
            without, advised = summary["coverage"].values()
            print(
                f"a fleet on {followed}, from its {source}: coverage {without:.1%} without the "
                f"table's advice and {advised:.1%} with it; "
                f"agreement after calls {summary['advice']['return']['agreement']:.0%}"
            )


if __name__ == "__main__":
    main()
