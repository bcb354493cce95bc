"""Whether the feed can be believed. Statuses, positions and lag are judged apart."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from moveup_contracts.alerts import Alert
from moveup_contracts.events import Event, Status
from moveup_contracts.settings.service import FeedSettings
from moveup_contracts.week import DAY_S

_BACKLOG_PAUSE_S = 3  # with no more late statuses for this long, a backlog is over
_LONGEST_HOLD_S = 30  # a feed that is always late still gets advice


class FeedHealth(NamedTuple):
    """Times are by the service's clock."""

    status_s: float | None = None  # the statuses are known up to this time
    fix_s: float | None = None  # likewise the trackers' positions; None: there are no trackers
    lag_s: float = 0.0  # of the last statuses
    late_since_s: float | None = None
    late_s: float | None = None  # when late statuses last came
    held_since_s: float | None = None  # advice waits for the end of a backlog

    @property
    def release_s(self) -> float:
        """When advice that is held back is given."""
        if self.held_since_s is None or self.late_s is None:
            return inf
        return min(self.late_s + _BACKLOG_PAUSE_S, self.held_since_s + _LONGEST_HOLD_S)

    def after(
        self,
        events: Sequence[Event],
        now_s: float,
        limits: FeedSettings,
        last_status: Callable[[str], tuple[Status | None, float]],
    ) -> "FeedHealth":
        """`last_status` gives a unit's, and the time of its last report."""
        health = self if self.status_s is not None else self._replace(status_s=now_s)
        if fixes_s := [e.time_s for e in events if e.status is None and e.lat is not None]:
            health = health._replace(fix_s=min(max(*fixes_s, self.fix_s or -inf), now_s))
        if statuses := [event for event in events if event.status is not None]:
            lag_s = max(now_s - max(event.time_s for event in statuses), 0.0)
            if lag_s > limits.lag_s and any(
                self._shows_lag(e, *last_status(e.unit)) for e in statuses
            ):
                health = health._late(lag_s, now_s)
            elif lag_s <= limits.lag_s or not self._in_backlog(now_s):
                health = FeedHealth(now_s, health.fix_s, lag_s * (lag_s <= limits.lag_s))
        return health._replace(held_since_s=None) if health.release_s <= now_s else health

    def _shows_lag(self, event: Event, status: Status | None, reported_s: float) -> bool:
        """A repeat may bear the time of the change, so it only shows that a lag goes on."""
        goes_on = self.late_since_s is not None and event.time_s > reported_s
        return event.status is not status or goes_on

    def _in_backlog(self, now_s: float) -> bool:
        return self.late_s is not None and now_s - self.late_s < _BACKLOG_PAUSE_S

    def _late(self, lag_s: float, now_s: float) -> "FeedHealth":
        # One late request is no burst, and a time that is days behind is a wrong date.
        backlog = self._in_backlog(now_s)
        return self._replace(
            status_s=max(self.status_s or -inf, now_s - lag_s),
            lag_s=lag_s,
            late_since_s=self.late_since_s or now_s,
            late_s=now_s,
            held_since_s=(self.held_since_s or now_s) if backlog and lag_s < DAY_S else None,
        )

    def alerts(self, now_s: float, limits: FeedSettings) -> list[Alert]:
        raised = []
        if self.status_s is not None and (quiet_s := now_s - self.status_s) > limits.silent_s:
            text = (
                f"No current status from the CAD for {_span(quiet_s)}. Units may not be as shown."
            )
            raised.append(Alert("feed_silent", None, text, self.status_s + limits.silent_s))
        # After a day, it is a feed without trackers.
        limit_s = limits.positions_silent_s
        if self.fix_s is not None and limit_s < (quiet_s := now_s - self.fix_s) < limit_s + DAY_S:
            text = f"No current position from any tracker for {_span(quiet_s)}."
            raised.append(Alert("positions_silent", None, text, self.fix_s + limit_s))
        if self.late_since_s is not None:
            text = f"Statuses arrive {_span(self.lag_s)} late. Units may not be as shown."
            raised.append(Alert("feed_lagging", None, text, self.late_since_s))
        return raised


def _span(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6_000 else f"{seconds / 3_600:,.0f} h"
