"""Every error as an RFC 9457 problem document."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from moveup_contracts.wire.admin import Fault, Problem
from moveup_service.engine import MoveClosed, Refused
from moveup_service.feed.json_body import TooLarge
from moveup_service.replica import Declined, NotFound
from moveup_service.store.database import StoreDown

MEDIA_TYPE = "application/problem+json"

_MAX_FAULTS = 20
_STATUSES = {NotFound: 404, Declined: 409, MoveClosed: 409, TooLarge: 413}
_TITLES = {413: "Request Entity Too Large", 422: "Unprocessable Entity"}  # Python 3.13 renames them


def problem(
    request: Request,
    status: int,
    detail: str,
    errors: list[Fault] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    request.app.state.service.metrics.errors.labels(status).inc()
    document = Problem(title=_title(status), status=status, detail=detail, errors=errors)
    return Response(document.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def refusal(request: Request, error: Refused, index: int | None = None) -> Response:
    place = "" if index is None else f"event {index}, "
    fault = Fault(field=error.field, index=index, detail=error.cause)
    return problem(request, 422, f"{place}{error.field}: {error.cause}", [fault])


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The `responses` of a route, for the OpenAPI document."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {code: {"description": _title(code), "content": content} for code in statuses}


def handle_errors(app: FastAPI) -> None:
    kinds = (HTTPException, RequestValidationError, Refused, StoreDown, Exception, *_STATUSES)
    for kind in kinds:
        app.add_exception_handler(kind, _handle)


async def _handle(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return problem(request, error.status_code, error.detail, headers=error.headers)
        case RequestValidationError():
            faults = [_fault(each, error.body) for each in error.errors()[:_MAX_FAULTS]]
            return problem(request, 422, f"{faults[0].field}: {faults[0].detail}", faults)
        case Refused():
            return refusal(request, error)
        case StoreDown():
            detail = "the service cannot store just now; send the same request again"
            return problem(request, 503, detail, headers={"Retry-After": "1"})
    if status := _STATUSES.get(type(error)):
        return problem(request, status, str(error))
    return problem(request, 500, "the service met a fault of its own; its log has the details")


def _title(status: int) -> str:
    return _TITLES.get(status, HTTPStatus(status).phrase)


def _fault(error: Mapping[str, Any], body: object) -> Fault:
    # The value itself is left out: it may be NaN, or a secret.
    path = error["loc"][:1] if error["type"] == "json_invalid" else error["loc"]
    if isinstance(body, dict) and path[1:2] == (body.get("kind"),):
        path = path[:1] + path[2:]  # pydantic puts the kind before the field
    elif error["type"].startswith("union_tag"):
        path = (*path, "kind")
    field = ".".join(str(part) for part in path[1:] or path)
    return Fault(field=field, detail=error["msg"].removeprefix("Value error, "))
