"""Policies decide where the free units should wait. A new one is a file, and a line here."""

from importlib import import_module

from moveup_contracts.tables import Tables
from moveup_service.engine.policy import Policy
from moveup_service.engine.region_map import RegionMap

# By module and class, since the look-ahead's compiler should load only where it is used.
_POLICIES = {
    "static": "StaticPolicy",
    "dmexclp": "DmexclpPolicy",
    "table": "TablePolicy",
    "lookahead": "LookaheadPolicy",
}


def policy_for(region_map: RegionMap, tables: Tables) -> Policy:
    name = region_map.region.settings.policy.name
    return getattr(import_module(f"{__name__}.{name}"), _POLICIES[name])(region_map, tables)
