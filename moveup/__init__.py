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
    from moveup.api.evaluate import evaluate
    from moveup.api.load import load
    from moveup.api.locate import locate
    from moveup.api.new_region import init
    from moveup.api.replay import replay
    from moveup_contracts.errors import InputError
    from moveup_offline.models.array_region import region_from_arrays

__all__ = [
    "InputError",
    "build",
    "evaluate",
    "init",
    "load",
    "locate",
    "region_from_arrays",
    "replay",
]

# Imported on first use, so that a command loads only the libraries that it needs.
_MODULES = {
    "InputError": "moveup_contracts.errors",
    "init": "moveup.api.new_region",
    "region_from_arrays": "moveup_offline.models.array_region",
    **{name: f"moveup.api.{name}" for name in ("build", "evaluate", "load", "locate", "replay")},
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'moveup' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
