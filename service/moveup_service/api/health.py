"""What a supervisor and Prometheus ask. None of it needs a token."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from moveup_service.api.access import Running
from moveup_service.api.problems import documented
from moveup_service.store.database import StoreDown

router = APIRouter(tags=["health"])


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def healthz() -> dict[str, str]:
    """200 while the process answers."""
    return {"status": "ok"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=documented(503))
def readyz(service: Running) -> dict[str, str]:
    """200 while events can be decided on and stored."""
    with service.reading():
        trouble = service.replica.trouble
    if trouble:
        raise StoreDown(trouble)
    return {"status": "ready"}


@router.get("/metrics", response_class=PlainTextResponse)
def metrics(service: Running) -> Response:
    """For Prometheus."""
    return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_LATEST)
