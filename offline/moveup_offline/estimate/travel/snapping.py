"""From times between points on roads to times between the places beside them."""

from dataclasses import dataclass

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note, some
from moveup_contracts.roads.router import side_street_s
from moveup_contracts.settings.travel import TravelSettings
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.files.matrix_gaps import report_no_routes
from moveup_offline.files.nodes import Nodes


@dataclass(frozen=True, eq=False)
class Routed:
    seconds: Floats  # [origin node, destination node], on the roads; inf for no route
    snap_m: Floats  # [node], to the road


def door_to_door_s(routed: Routed, nodes: Nodes, settings: TravelSettings) -> Floats:
    """Add the way to and from the road, and report the places and pairs with no route."""
    is_off = routed.snap_m > settings.max_snap_m
    far = f"over {settings.max_snap_m:g} m from a road (travel.max_snap_m)"
    if is_off.mean() > 0.5 or is_off[nodes.sites.node].all():
        raise InputError(f"the roads do not cover the region: {is_off.sum():,} places lie {far}")
    if is_off.any():
        note(
            f"{far}, so with no route: {some([nodes.labels[at] for at in np.flatnonzero(is_off)])}"
        )
    side_s = side_street_s(routed.snap_m, settings)
    seconds = routed.seconds
    seconds += side_s[:, None]
    seconds += side_s
    np.clip(seconds.round(1, out=seconds), 1, NO_ROUTE_S, out=seconds)
    np.fill_diagonal(seconds, 0)
    report_no_routes(seconds, nodes, None)
    return seconds
