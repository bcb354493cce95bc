"""CloudEvents 1.0: its HTTP binding, and the `data_base64` of its JSON format."""

import base64
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import unquote_to_bytes

from moveup_service.engine import Refused
from moveup_service.feed.json_body import parsed

_MEDIA_TYPE = re.compile(r"\s*application/cloudevents(?:-batch)?(?:\+([^;\s]+))?", re.IGNORECASE)
_QUOTED = re.compile(r'"((?:[^"\\]|\\.)*)"|"')


def event_format(headers: Mapping[str, str]) -> str | None:
    """Of the structured or batch mode, if the Content-Type picks one of them."""
    found = _MEDIA_TYPE.match(headers.get("content-type", ""))
    return (found[1] or "json").lower() if found else None


def is_cloud_event(document: Any) -> bool:
    return isinstance(document, dict) and "specversion" in document


def is_binary(headers: Mapping[str, str], document: Any) -> bool:
    """The other modes may repeat the headers. So may a sender that gives them no Content-Type."""
    items = document if isinstance(document, list) else [document]
    whole = any(is_cloud_event(item) and {"data", "data_base64"} & item.keys() for item in items)
    return "ce-specversion" in headers and event_format(headers) is None and not whole


def from_headers(headers: Mapping[str, str], data: Any) -> dict[str, Any]:
    """The event of the binary mode, as the structured one would have it."""
    attributes: dict[str, Any] = {}
    for header, value in headers.items():
        if header.startswith("ce-"):
            text = _header_text(header, value)
            if attributes.setdefault(header.removeprefix("ce-"), text) != text:
                raise Refused(header, "is sent twice, with different values")
    return attributes | {"data": data}


def with_plain_data(event: dict[str, Any], index: int) -> dict[str, Any]:
    if (encoded := event.get("data_base64")) is None:
        return event
    if event.get("data") is not None:
        raise Refused("data_base64", "takes the place of data: give only one of them", index)
    try:
        data = base64.b64decode("".join(encoded.split()), validate=True)
        return event | {"data": parsed(data, str(event.get("datacontenttype")))}
    except Refused as error:
        raise Refused("data_base64", error.cause, index) from None
    except (AttributeError, ValueError):
        raise Refused("data_base64", "is not base64", index) from None


def _header_text(header: str, value: str) -> str:
    def unquoted(found: re.Match[str]) -> str:
        if found[1] is None:
            raise Refused(header, "has a quote that is not closed; write it as %22")
        return re.sub(r"\\(.)", r"\1", found[1])

    try:
        # The server has read the header's bytes as Latin-1.
        return unquote_to_bytes(
            _QUOTED.sub(unquoted, value.strip(" \t")).encode("latin-1")
        ).decode()
    except UnicodeError:
        raise Refused(header, "is not percent-encoded UTF-8") from None
