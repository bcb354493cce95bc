"""What shadowing a fleet found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.moves import Move, MoveKind
from moveup_contracts.region import Region
from moveup_replay.shadow.advice import Advice
from moveup_replay.shadow.history import History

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
    "Coverage is the expected share of calls with a free unit in reach, once each unit is at its "
    "site. It leaves out the drive there, and so overstates what the advice gains.",
    "Advice always starts from the real fleet, as if none before it had been followed. So its "
    "gains do not add up, and its amount is not what crews would face. "
    "`moveup replay` shows both.",
]


class SeenCall(NamedTuple):
    time_s: float
    zone: int
    response_s: float  # the real one, or NaN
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

    @cached_property
    def late(self) -> list[SeenCall]:
        late_by_s = self.region.standard.late_by_s
        return [call for call in self.calls if late_by_s(np.array(call.response_s), call.zone) > 0]

    @property
    def assumptions(self) -> list[str]:
        return [*self.history.assumptions, *_ALWAYS_ASSUMED]

    @property
    def warnings(self) -> list[str]:
        if any(call.response_s >= 0 for call in self.calls):
            return []
        return ["no call has a real response time, so none can be counted as late"]

    def summary(self) -> dict[str, Any]:
        """The figures. `estimates` names those that rest on a model or a guess."""
        standard, cover = self.region.standard, self.cover
        hindsight = self.history.hindsight
        on_time = [c for c in self.calls if standard.on_time(np.array(c.response_s), c.zone)]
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
            "coverage": {
                "without_advice": cover.mean(cover.without_s),
                "with_advice": cover.mean(cover.advised_s),
            },
            "late": {
                "calls": len(self.late),
                "while_advice_open": sum(call.open_advice > 0 for call in self.late),
                "advice_would_cover": None
                if hindsight
                else sum(bool(c.covered_by) for c in self.late),
            },
            "on_time": {
                "calls": len(on_time),
                "advice_would_uncover": None
                if hindsight
                else sum(c.uncovered_by_advice for c in on_time),
            },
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
            "response_s": call.response_s,
            "open_advice": call.open_advice,
            "would_cover": move and {"unit": move.unit, "site": move.site},
        }

    def _local(self, time_s: float) -> str:
        zone = ZoneInfo(self.region.settings.time_zone)
        return datetime.fromtimestamp(time_s, zone).isoformat(timespec="seconds")
