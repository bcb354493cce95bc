"""moveup tells an ambulance service where its free ambulances should wait.

    region = moveup.load("utrecht")
    tables = moveup.build(region)
    result = moveup.replay(region, tables=tables)

The names in `__all__` are the whole Python API. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moveup.api.build import build
    from moveup.api.load import load
    from moveup.api.replay import replay
    from moveup_contracts.errors import InputError

__all__ = ["InputError", "build", "load", "replay"]

# Imported on first use, so that a command loads only the libraries that it needs.
_MODULES = {
    "InputError": "moveup_contracts.errors",
    "build": "moveup.api.build",
    "load": "moveup.api.load",
    "replay": "moveup.api.replay",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'moveup' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
