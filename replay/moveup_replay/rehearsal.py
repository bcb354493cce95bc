"""Replaying what the agency does on calls that its region has not seen, beside what happened."""

import warnings
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.policies import AS_IS
from moveup_contracts.progress import Progress
from moveup_contracts.reality import RealityCheck
from moveup_contracts.region import Region
from moveup_contracts.tables import Table, Tables
from moveup_contracts.trace import Trace
from moveup_replay.calls import completed
from moveup_replay.reality import reality_check
from moveup_replay.simulate import simulate


def rehearse(region: Region, trace: Trace, progress: Progress) -> RealityCheck | None:
    """The replay is told each call's time, position and priority, and nothing else."""
    if region.baseline != AS_IS:
        return None
    unknown = np.full(len(trace), np.nan)
    bare = replace(trace, on_scene_s=unknown, handover_s=unknown, hospital=np.full(len(trace), -1))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # `init` has given them
        try:
            calls = completed(bare, region)
            records = simulate(region, as_it_is(region), calls, AS_IS, progress=progress)
        except InputError:  # as when the earlier calls' roster cannot serve some later ones
            return None
        return reality_check(region, calls, records, region.baseline)


def as_it_is(region: Region) -> Tables:
    """Tables that take no solving. Units without a home start their shifts at the posts."""
    posts = region.settings.as_is.posts
    sites = cycle(posts[-1] if posts else region.sites.ids)
    homes = list(islice(sites, len(region.roster) or region.units))
    return Tables(tables=[Table(period=p.name, levels=[], homes=homes) for p in region.periods])
