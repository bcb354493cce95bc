"""What is sent for a delivery, and what the endpoint's answer means."""

import re
import ssl
import time
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import NamedTuple

from standardwebhooks import Webhook

from moveup_contracts.moves import NEXT_STATES, Move, MoveState
from moveup_contracts.wire.alerts import AlertMessage, WireAlert
from moveup_contracts.wire.base import utc
from moveup_contracts.wire.moves import MoveMessage, WireMove
from moveup_service.store.outbox import AlertNews, Parcel

_LONGEST_PAUSE_S = 3_600
_SECONDS = re.compile(r"[0-9]+(\.[0-9]+)?")


class Reply(NamedTuple):
    status: int | None  # None: no answer
    error: str | None = None
    pause_s: float = 0  # as Retry-After asks

    @property
    def unreachable(self) -> bool:
        return self.status in (None, 502, 503, 504)

    @property
    def rate_limited(self) -> bool:
        return self.status == 429

    @property
    def hopeless(self) -> bool:
        """The endpoint refuses this very message. Trying on would hold up the unit's next ones."""
        return self.status in (410, 413, 422)


def body_of(parcel: Parcel, region: str, moves: Mapping[str, Move]) -> bytes:
    """Advice that has been overtaken goes out as `move.outdated`, with the move as it is now."""
    move = parcel.move
    message = {"timestamp": utc(parcel.changed_s), "region": region, "sequence": parcel.number}
    if isinstance(move, AlertNews):
        message |= {"type": f"alert.{move.state}", "data": WireAlert.of(move.alert)}
        return AlertMessage.model_validate(message).model_dump_json().encode()
    current = moves.get(move.id)
    overtaken = current is None or (
        current.state != move.state and (parcel.resent or current.state not in NEXT_STATES)
    )
    outdated = move.state in NEXT_STATES and overtaken
    if outdated:
        move = current or move._replace(state=MoveState.EXPIRED)
    message |= {"type": f"move.{'outdated' if outdated else move.state}", "data": WireMove.of(move)}
    return MoveMessage.model_validate(message).model_dump_json().encode()


def headers_of(message_id: str, body: bytes, keys: Sequence[Webhook]) -> dict[str, str]:
    now = datetime.now(UTC)
    return {
        "content-type": "application/json",
        "user-agent": "moveup",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(key.sign(message_id, now, body.decode()) for key in keys),
    }


def reply_of(status: int, retry_after: str | None) -> Reply:
    if 200 <= status < 300:
        return Reply(status)
    return Reply(status, f"it answered {status}", _pause_s(retry_after or "0"))


def reply_without_answer(error: BaseException) -> Reply:
    """The error's own text is left out: it may hold the URL, and that a key."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLError):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        return Reply(None, f"its certificate is not trusted: {cause.verify_message}")
    if reason := getattr(cause, "reason", None):
        return Reply(None, f"TLS failed: {reason}")
    return Reply(None, f"no answer: {type(error).__name__}")


def _pause_s(retry_after: str) -> float:
    try:
        if _SECONDS.fullmatch(retry_after.strip()):
            ahead_s = float(retry_after)
        else:
            # Every HTTP date is in GMT, though the form of asctime does not say so.
            moment = parsedate_to_datetime(retry_after)
            ahead_s = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0
    return min(max(ahead_s, 0), _LONGEST_PAUSE_S)
