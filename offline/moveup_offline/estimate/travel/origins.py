"""Where drives began, and how fast they were. An export says neither, and each tells the other."""

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_contracts.region import Region
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.estimate.fleet.homes import first_homes, home_scores
from moveup_offline.estimate.fleet.occupancy import Sightings
from moveup_offline.estimate.fleet.rules import allowed_shares
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.travel.drive_model import Curve, DriveModel
from moveup_offline.estimate.travel.drives import STILL_THERE_S, Drives

LEAST_DRIVES = 30
_GUESSES_WORTH = 200
_RESTED_S = 1_500
_ROUNDS_AT_HOME, _ROUNDS_POSTED, _STEPS = 3, 10, 4


@dataclass(frozen=True, eq=False)
class Origins:
    model: DriveModel
    drives: Drives
    length: Floats  # [drive], from where it began; NaN where that cannot be said
    guessed: Bools  # [drive], drawn from among the posts
    has_home: Bools  # [unit]
    home_scores: Floats  # [unit, site]
    filled: Floats  # [level, site], for the units without a home


def find_origins(
    region: Region, past: PastCalls, drives: Drives, model: DriveModel
) -> Origins | None:
    """None if too few drives have a start that can be found."""
    assert past.activity
    if len(drives) < LEAST_DRIVES:
        return None
    units, hours, rng = len(past.activity.names), past.timeline.hours, np.random.default_rng(0)
    each = np.arange(len(drives))
    at_once = np.where(drives.rest_s <= STILL_THERE_S, drives.from_freed, np.nan)
    rested = drives.where(drives.rest_s >= _RESTED_S)
    has_home, home = first_homes(rested, model, units)
    posted = ~has_home[drives.unit] & (drives.rest_s >= _time_to_post_s(drives))
    seen, roamers = drives.where(posted), np.flatnonzero(~has_home)
    sightings = Sightings(
        seen.from_sites.argsort(axis=1),
        np.maximum(past.activity.free(past.dispatched_s[seen.call], roamers), 1),
        allowed_shares(region, past, seen.call, roamers),
    )
    filled = sightings.even()
    for turn in range(_ROUNDS_POSTED if posted.any() else _ROUNDS_AT_HOME):
        site = np.where(has_home, home, -1)[drives.unit]
        site[drives.rest_s < _time_home_s(region, drives, model, site)] = -1
        if posted.any():
            # Until the speeds are fitted once, a drive's time says nothing of its start.
            likelihood = model.likelihood(seen, seen.from_sites) ** bool(turn)
            for _ in range(_STEPS * bool(turn)):
                filled = sightings.filled(sightings.origins(filled, likelihood))
            below = np.cumsum(sightings.origins(filled, likelihood), axis=1)[:, :-1]
            rank = (below < rng.random((len(seen), 1))).sum(axis=1)
            site[posted] = sightings.nearest[np.arange(len(seen)), rank]
        length = np.where(site >= 0, drives.from_sites[each, site], at_once)
        length[model.speeds.seconds(np.nan_to_num(length)) >= NO_ROUTE_S] = np.nan
        if (known := ~np.isnan(length)).sum() < LEAST_DRIVES:
            return None
        if not turn and (known & ~posted).sum() >= LEAST_DRIVES:
            known &= ~posted
        model = model.fitted(drives.where(known), length[known], trust_in(posted[known]), hours)
        scores = home_scores(rested, drives, model, units)
        home = scores.argmax(axis=1)
    return Origins(model, drives, length, posted, has_home, scores, filled)


def trust_in(guessed: Bools) -> Floats:
    """A start that was guessed from a drive's time tends to confirm the speeds that it was guessed
    with. So all such drives together count only as much as a few with a known start."""
    return np.where(guessed, min(_GUESSES_WORTH / max(guessed.sum(), 1), 1), 1.0)


def to_sites_s(region: Region, model: DriveModel) -> Floats:
    """Without sirens, as [node, site]. A last row, for a node that is not known, is a long way."""
    travel, nodes = region.travel, np.arange(len(region.travel.lat))
    if travel.measured_s is None:
        travel = replace(travel, curve=cast(Curve, model.speeds).settings)
        seconds = travel.between(nodes, region.sites.node)
    else:
        seconds = model.speeds.seconds(travel.between(nodes, region.sites.node))
    return np.vstack([seconds, np.quantile(seconds, 0.6, axis=0)]) * model.no_sirens_factor


def _time_home_s(region: Region, drives: Drives, model: DriveModel, site: Ints) -> Floats:
    return np.minimum(1.4 * to_sites_s(region, model)[drives.freed_at, site], 7_200) + STILL_THERE_S


def _time_to_post_s(drives: Drives) -> float:
    usual_s = float(np.median(drives.drive_s))
    return float(np.clip(2 * usual_s, 600, 3_600))
