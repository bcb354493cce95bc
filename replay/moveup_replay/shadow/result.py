"""What shadowing a fleet found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from moveup_contracts.arrays import Floats
from moveup_contracts.moves import Move, MoveKind
from moveup_contracts.region import Region
from moveup_replay.call_standards import CallStandards
from moveup_replay.shadow.advice import Advice
from moveup_replay.shadow.history import History
from moveup_replay.targets import Attainment

ADVICE_COLUMNS = (
    "time",
    "unit",
    "kind",
    "from_site",
    "site",
    "drive_s",
    "open_s",
    "fate",
    "reason",
)

_ALWAYS_ASSUMED = [
    "Coverage is the expected share of calls with a suitable free unit in reach, once each unit "
    "is at its site. It leaves out the drive there, and so overstates what the advice gains.",
    "Advice always starts from the real fleet, as if none before it had been followed. So its "
    "gains do not add up, and its amount is not what crews would face. "
    "`moveup replay` shows both.",
]


class SeenCall(NamedTuple):
    time_s: float
    zone: int
    priority: int
    response_s: float  # the real one, on its standard's clock, or NaN
    on_time: bool | None
    open_advice: int
    covered_by: Move | None = None  # no unit was in reach, and this advice would bring one
    uncovered_by_advice: bool = False  # the advice would have taken every unit out of reach


@dataclass(frozen=True, eq=False)
class Cover:
    """Seconds, added up as [slot]."""

    start_s: Floats
    watched_s: Floats
    advice_open_s: Floats
    without_s: Floats  # weighed by the coverage without the advice
    advised_s: Floats
    zone_gain_s: Floats  # [zone]
    priority_s: Floats  # [priority, without or with the advice], weighed by that coverage

    def mean(self, seconds: Floats) -> float:
        return float(seconds.sum() / self.watched_s.sum())


@dataclass(frozen=True, eq=False)
class Shadow:
    region: Region
    history: History
    start_s: float
    end_s: float
    advice: list[Advice]
    cover: Cover
    calls: list[SeenCall]
    targets: list[Attainment]  # as the real fleet met them

    @cached_property
    def late(self) -> list[SeenCall]:
        return [call for call in self.calls if call.on_time is False]

    @property
    def assumptions(self) -> list[str]:
        return [*self.history.assumptions, *_ALWAYS_ASSUMED]

    @property
    def warnings(self) -> list[str]:
        unknown = CallStandards(self.region, self.history.calls).warnings
        if any(call.response_s >= 0 for call in self.calls):
            return unknown
        return ["no call has a real response time, so none can be counted as late", *unknown]

    def summary(self) -> dict[str, Any]:
        """The figures. `estimates` names those that rest on a model or a guess."""
        cover, priorities = self.cover, enumerate(self.region.priorities)
        estimates = ["coverage", "late.advice_would_cover", "on_time.advice_would_uncover"]
        guessed = ["advice", "agreement", "late.while_advice_open"]
        return {
            "region": self.region.settings.name,
            "policy": self.region.settings.policy.name,
            "source": "log" if self.history.sites_known else "export",
            "start": self._local(self.start_s),
            "end": self._local(self.end_s),
            "calls": len(self.calls),
            "skipped": dict(self.history.calls.skipped),
            "advice": {
                "moves": len(self.advice),
                "time_open": cover.mean(cover.advice_open_s),
                **{kind.value: self._fates(kind) for kind in MoveKind},
            },
            "agreement": self._fates(*MoveKind)["agreement"],
            **self._figures(self.calls, cover.without_s, cover.advised_s),
            "by_priority": {
                each.name: self._figures(
                    [call for call in self.calls if call.priority == at], *cover.priority_s[at]
                )
                for at, each in priorities
            },
            "targets": [asdict(each) for each in self.targets],
            "estimates": estimates if self.history.sites_known else guessed + estimates,
            "assumptions": self.assumptions,
            "warnings": self.warnings,
        }

    def as_dict(self) -> dict[str, Any]:
        """What `moveup shadow --json` prints."""
        return self.summary() | {
            "moves": [dict(zip(ADVICE_COLUMNS, row, strict=True)) for row in self.advice_rows()],
            "late_calls": [self._late_call(call) for call in self.late if call.open_advice],
        }

    def advice_rows(self) -> Iterator[tuple[Any, ...]]:
        """By `ADVICE_COLUMNS`."""
        for each in self.advice:
            move, closed_s = each.move, self.end_s if each.closed_s is None else each.closed_s
            yield (
                *(self._local(move.time_s), move.unit, move.kind.value, move.from_site, move.site),
                *(round(move.drive_s), round(closed_s - move.time_s), each.fate, move.reason),
            )

    def _figures(
        self, calls: list[SeenCall], without_s: Floats, advised_s: Floats
    ) -> dict[str, Any]:
        late = [call for call in calls if call.on_time is False]
        on_time, cover = [call for call in calls if call.on_time], self.cover

        def judged(marks: Iterator[bool]) -> int | None:
            return None if self.history.hindsight else sum(marks)

        return {
            "coverage": {
                "without_advice": cover.mean(without_s),
                "with_advice": cover.mean(advised_s),
            },
            "late": {
                "calls": len(late),
                "while_advice_open": sum(call.open_advice > 0 for call in late),
                "advice_would_cover": judged(bool(call.covered_by) for call in late),
            },
            "on_time": {
                "calls": len(on_time),
                "advice_would_uncover": judged(call.uncovered_by_advice for call in on_time),
            },
        }

    def _fates(self, *kinds: MoveKind) -> dict[str, Any]:
        fates = Counter(each.fate for each in self.advice if each.move.kind in kinds)
        judged = fates["same"] + fates["other"]
        return {
            "moves": fates.total(),
            "same": fates["same"],
            "other": fates["other"],
            "unknown": fates["unknown"],
            "agreement": fates["same"] / judged if judged else None,
        }

    def _late_call(self, call: SeenCall) -> dict[str, Any]:
        move = call.covered_by
        return {
            "time": self._local(call.time_s),
            "zone": self.region.zones.ids[call.zone],
            "priority": self.region.priorities[call.priority].name,
            "response_s": call.response_s,
            "open_advice": call.open_advice,
            "would_cover": move and {"unit": move.unit, "site": move.site},
        }

    def _local(self, time_s: float) -> str:
        zone = ZoneInfo(self.region.settings.time_zone)
        return datetime.fromtimestamp(time_s, zone).isoformat(timespec="seconds")
