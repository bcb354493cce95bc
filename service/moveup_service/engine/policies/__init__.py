"""Policies decide where the free units should wait. `moveup_contracts.policies` lists them."""

from importlib import import_module

from moveup_contracts.tables import Tables
from moveup_service.engine.policy import Policy
from moveup_service.engine.region_map import RegionMap


def policy_for(region_map: RegionMap, tables: Tables) -> Policy:
    """The module `some_name` holds `SomeNamePolicy`. It loads only where it is used."""
    name = region_map.region.settings.policy.name
    module = import_module(f"{__name__}.{name}")
    return getattr(module, f"{name.title().replace('_', '')}Policy")(region_map, tables)
