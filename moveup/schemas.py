"""The files that are generated from the code. `python -m moveup.schemas` writes them."""

import json
from pathlib import Path
from typing import Any

from moveup.api.serve import ROUTERS
from moveup.reference import commands_page, routes_page, settings_page
from moveup_contracts.settings import Settings
from moveup_contracts.tables import Tables
from moveup_contracts.wire.events import WireEvent
from moveup_contracts.wire.moves import MoveMessage, WireMove
from moveup_offline.files.atomic import write_text
from moveup_service.api.app import routed

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
_MODELS: dict[str, Any] = {
    "event": WireEvent,
    "move": WireMove,
    "webhook": MoveMessage,
    "tables": Tables,
    "settings": Settings,
}


def documents() -> dict[str, str]:
    """The text of each file, by its path in the repository."""
    openapi = routed(ROUTERS).openapi()
    schemas = {"openapi": openapi} | {
        f"schemas/{name}": _DIALECT | model.model_json_schema() for name, model in _MODELS.items()
    }
    return {
        f"contracts/{name}.json": json.dumps(each, indent=2, ensure_ascii=False) + "\n"
        for name, each in schemas.items()
    } | {
        "docs/reference/settings.md": settings_page(),
        "docs/reference/routes.md": routes_page(openapi),
        "docs/reference/commands.md": commands_page(),
    }


if __name__ == "__main__":
    for name, text in documents().items():
        write_text(Path(name), text)
