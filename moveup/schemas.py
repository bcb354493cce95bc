"""The OpenAPI document and JSON Schemas in contracts/. `python -m moveup.schemas` writes them."""

import json
from pathlib import Path
from typing import Any

from moveup.api.serve import ROUTERS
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
    """The text of each file, by its path under contracts/."""
    schemas = {
        f"schemas/{name}.json": _DIALECT | model.model_json_schema()
        for name, model in _MODELS.items()
    }
    found = {"openapi.json": routed(ROUTERS).openapi(), **schemas}
    return {
        name: json.dumps(each, indent=2, ensure_ascii=False) + "\n" for name, each in found.items()
    }


if __name__ == "__main__":
    for name, text in documents().items():
        write_text(Path("contracts", name), text)
