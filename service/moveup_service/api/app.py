"""The application: the routes, and the work that goes on beside them."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any

from fastapi import APIRouter, FastAPI
from pydantic.json_schema import models_json_schema

from moveup_contracts.wire.admin import Problem
from moveup_contracts.wire.alerts import AlertMessage
from moveup_contracts.wire.events import CloudEvent, TraccarForward, WireEvent
from moveup_contracts.wire.moves import MoveMessage
from moveup_contracts.wire.state import Change, Heartbeat
from moveup_service.api import (
    changes,
    dispatch,
    events,
    health,
    moves,
    sign_in,
    stream,
    tables,
    webhooks,
)
from moveup_service.api.bodies import JsonBodies
from moveup_service.api.problems import documented, handle_errors
from moveup_service.background import Chore, working
from moveup_service.feed.reader import FeedReader
from moveup_service.nightly.schedule import Nightly
from moveup_service.service import Service
from moveup_service.sign_in.client import client_of
from moveup_service.signing_keys import keys_of

# What the routes read by hand, or send outside a response.
_OTHER_MODELS = (
    WireEvent,
    CloudEvent,
    TraccarForward,
    Problem,
    Change,
    Heartbeat,
    MoveMessage,
    AlertMessage,
)


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        document = super().openapi()
        models: Any = [(model, "validation") for model in _OTHER_MODELS]
        _, others = models_json_schema(models, ref_template="#/components/schemas/{model}")
        schemas = others["$defs"] | document["components"]["schemas"]
        document["components"]["schemas"] = dict(sorted(schemas.items()))
        return document


def routed(routers: Sequence[APIRouter] = (), **options: Any) -> FastAPI:
    """The routes with no service behind them, which is enough for the OpenAPI document."""
    app = _Api(
        title="moveup",
        summary="Tells an ambulance service where its free ambulances should wait.",
        version="1",
        docs_url=None,  # those pages load scripts from another host
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        **options,
    )
    for module in (events, moves, dispatch, changes, stream, tables, webhooks):
        app.include_router(module.router, prefix="/v1", responses=documented(401, 422, 503))
    for router in (health.router, sign_in.router, *routers):
        app.include_router(router)
    app.add_middleware(JsonBodies)
    handle_errors(app)
    return app


def create_app(
    service: Service, nightly: Nightly | None, routers: Sequence[APIRouter], chores: Sequence[Chore]
) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        async with working(service, nightly, chores):
            yield

    app, feed = routed(routers, lifespan=lifespan), service.region.settings.feed
    app.state.service, app.state.nightly = service, nightly
    app.state.feed, app.state.feed_keys = FeedReader(feed), keys_of(feed)
    app.state.oidc = client_of(service.region.settings.service.oidc)
    return app
