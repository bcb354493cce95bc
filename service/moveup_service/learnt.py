"""What a nightly build has learnt, in the form that is stored with its tables."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_json

from moveup_contracts.arrays import Floats
from moveup_contracts.region import Region
from moveup_service.setting_changes import Replacements, replaced, replacements


class Learnt(BaseModel):
    basis: str  # a digest of the demand in the files
    units: list[int]  # [period], on which the busy fractions rest
    demand: list[float]
    period_demand: dict[str, list[float]]
    priority_demand: dict[str, list[float]]
    settings: Replacements

    @classmethod
    def between(cls, files: Region, estimated: Region) -> Self:
        zones = estimated.zones
        return cls(
            basis=_basis(files),
            units=_units(files),
            demand=zones.demand.tolist(),
            period_demand=_as_lists(zones.period_demand),
            priority_demand=_as_lists(zones.priority_demand),
            settings=replacements(files, estimated),
        )

    def applies_to(self, region: Region) -> bool:
        """New demand in the files, or other periods or priorities, go before what was learnt."""
        return _basis(region) == self.basis

    def applied_to(self, region: Region) -> Region:
        if not self.applies_to(region):
            return region
        zones = replace(
            region.zones,
            demand=np.array(self.demand),
            period_demand={name: np.array(each) for name, each in self.period_demand.items()},
            priority_demand={name: np.array(each) for name, each in self.priority_demand.items()},
        )
        same_fleet = _units(region) == self.units
        settings = {
            key: pair
            for key, pair in self.settings.items()
            if same_fleet or not key.endswith("busy_fraction")
        }
        return replaced(replace(region, zones=zones), settings)


def _units(region: Region) -> list[int]:
    return [period.units for period in region.periods]


def _as_lists(arrays: Mapping[str, Floats]) -> dict[str, list[float]]:
    return {name: array.tolist() for name, array in arrays.items()}


def _basis(region: Region) -> str:
    zones = region.zones
    periods = [(each.name, each.start, each.days) for each in region.settings.periods]
    priorities = [each.name for each in region.settings.priorities]
    demand = zones.demand.tolist(), _as_lists(zones.period_demand), _as_lists(zones.priority_demand)
    return hashlib.sha256(to_json([zones.ids, periods, priorities, demand])).hexdigest()
