"""Gathering alerts, and announcing those that are new or over."""

from pydantic_core import from_json, to_json

from moveup_contracts.alerts import Alert
from moveup_service.replica import Replica, Turn, WritingTurn
from moveup_service.store import log, outbox

Key = tuple[str, str | None]


def current(replica: Replica, turn: Turn) -> dict[Key, Alert]:
    """The service's own come first."""
    settings = replica.region.settings
    now_s = max(turn.now_s, turn.head.now_s)  # another replica's clock may be ahead
    raised = [] if settings.console.by_hand else turn.head.feed.alerts(now_s, settings.feed)
    raised += filter(None, [replica.build_failure])
    return {(each.kind, each.unit): each for each in (*raised, *turn.engine.alerts(now_s))}


def announce(replica: Replica, turn: WritingTurn) -> set[Key]:
    """Log each change since the last announcement, and queue it for the endpoints that ask."""
    saved = from_json(log.region_value(turn.connection, replica.name, "alerts") or "[]")
    were, are = {(each[0], each[1]): Alert(*each) for each in saved}, current(replica, turn)
    changes = [("cleared", alert) for key, alert in were.items() if key not in are]
    changes += [("raised", alert) for key, alert in are.items() if key not in were]
    asking = [endpoint for endpoint in replica.recipients if endpoint.alerts]
    for state, alert in changes:
        turn.note(f"alert {state}", alert.text)
        news = outbox.AlertNews(state, alert)
        outbox.enqueue(turn.connection, replica.name, asking, turn.now_s, {turn.head.steps: news})
    if changes:
        log.amend_region(turn.connection, replica.name, alerts=to_json([*are.values()]).decode())
    return set(are)
