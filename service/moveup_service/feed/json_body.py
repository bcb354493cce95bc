"""JSON from a request's body, giving up on a list as soon as it is too long."""

import json
import re
from typing import Any

from moveup_contracts.wire.events import MAX_EVENTS
from moveup_service.engine import Refused

_DECODER = json.JSONDecoder()
_SEPARATOR = re.compile(r"\s*(,?)\s*")
_CHARSET = re.compile(r'charset="?((?:iso-8859|windows|cp|latin)[\w-]+)', re.IGNORECASE)


class TooLarge(Exception):
    pass


def parsed(body: bytes, content_type: str = "") -> Any:
    """NaN and infinity are let through, so that validation can name their field."""
    try:
        text = _text(body, content_type).strip()
        if text.startswith("[") and text.count(",") >= MAX_EVENTS:
            _count_items(text)
        return json.loads(text)
    except (UnicodeError, LookupError):
        raise Refused("body", "is not UTF-8") from None
    except json.JSONDecodeError as error:
        raise Refused("body", f"is not JSON: {error}") from None
    except (RecursionError, ValueError):
        raise Refused("body", "is nested too deeply, or has too long a number") from None


def require_short(count: int) -> None:
    if count > MAX_EVENTS:
        raise TooLarge(f"a list holds at most {MAX_EVENTS:,} events")


def _text(body: bytes, content_type: str) -> str:
    """UTF-8 goes first, since many a client names a charset that it does not use."""
    try:
        return body.decode(json.detect_encoding(body))
    except UnicodeDecodeError:
        if charset := _CHARSET.search(content_type):
            return body.decode(charset[1])
        raise


def _count_items(text: str) -> None:
    at, count = 1, 0
    while (gap := _SEPARATOR.match(text, at)) and (gap[1] or not count):
        count += 1
        require_short(count)
        _, at = _DECODER.raw_decode(text, gap.end())
