"""The search for the moves that are worth their price, compiled.

A *spot* is where a unit can be: a node, on the road, or after the nodes a site, parked. A *course*
is a unit's spot at each moment of the horizon. Times are seconds from now.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_service.engine.fleet import NOWHERE

MOMENTS = 8

# Counting references to the board's arrays would take most of the time. Only `search` allocates.
_compiled = register_jitable(_nrt=False)


class _Board(NamedTuple):
    paths: Ints  # [node, site, step]
    drive_s: Floats  # [node, site]
    starts: Ints  # [spot + 1], into `zones`
    zones: Ints  # those that each spot reaches in time
    worth: Floats  # [zone, units in reach]: of one unit more
    moments_s: Floats  # [moment]
    delay_s: float
    routes: Floats  # [unit, (node, site, depart_s, arrive_s)]
    nodes: Ints  # [unit]: where it is now
    allowed: Bools  # [unit, site]
    room: Ints  # [site]
    sites: Ints  # [unit]: as planned so far
    courses: Ints  # [unit, moment]: likewise
    in_reach: Ints  # [zone, moment]: likewise
    at_stake: Floats  # [zone, moment]: the moment's weight, less what busy units may relieve
    added: Floats  # [zone, moment]: by one unit more
    added_at: Floats  # [spot, moment]: the same, summed over the spot's zones
    course: Ints  # [moment]: the one being tried


@njit(cache=True)
def search(
    paths: Ints,
    drive_s: Floats,
    starts: Ints,
    zones: Ints,
    worth: Floats,
    moments_s: Floats,
    delay_s: float,
    weights: Floats,
    lingering: Floats,
    routes: Floats,
    nodes: Ints,
    allowed: Bools,
    capacity: Ints,
    prices: Floats,
    reliefs: Floats,
    most_moves: int,
) -> tuple[Ints, Floats]:
    """A site for each free unit, and the gain of each that changes.

    `reliefs` is [way in which a busy unit may come free, (node, earliest_s, mean_s, chance)], and
    `lingering` is the chance at each moment that such a unit is still of use there.
    """
    units, zone_count = len(nodes), len(worth)
    board = _Board(
        paths, drive_s, starts, zones, worth, moments_s, delay_s, routes, nodes, allowed,
        capacity.copy(), np.empty(units, np.int64), np.empty((units, MOMENTS), np.int64),
        np.empty((zone_count, MOMENTS), np.int64), np.empty((zone_count, MOMENTS)),
        np.empty((zone_count, MOMENTS)), np.empty((len(starts) - 1, MOMENTS)),
        np.empty(MOMENTS, np.int64),
    )  # fmt: skip
    gains = np.empty(units)
    _clear(board, weights, lingering, reliefs)
    for unit in range(units):
        board.sites[unit], gains[unit] = NOWHERE, 0
        _place(board, unit, int(routes[unit, 1]))
    for unit in range(units):
        if board.sites[unit] == NOWHERE:
            gains[unit] = _place_best(board, unit)
    for _ in range(most_moves):
        unit, site, gain = _best_relocation(board, prices)
        if unit == NOWHERE:
            break
        _count(board, unit, np.int64(-1))
        _place(board, unit, site)
        gains[unit] = gain
    return board.sites, gains


@_compiled
def _clear(board: _Board, weights: Floats, lingering: Floats, reliefs: Floats) -> None:
    """Set the board up with no free unit on it."""
    for zone in range(len(board.worth)):
        for moment in range(MOMENTS):
            board.at_stake[zone, moment] = weights[moment]
    for relief in range(len(reliefs)):
        node, earliest_s, mean_s = int(reliefs[relief, 0]), reliefs[relief, 1], reliefs[relief, 2]
        for moment in range(MOMENTS):
            if board.moments_s[moment] > earliest_s:
                free = 1 - np.exp((earliest_s - board.moments_s[moment]) / mean_s)
                missing = 1 - reliefs[relief, 3] * free * lingering[moment]
                for entry in range(board.starts[node], board.starts[node + 1]):
                    board.at_stake[board.zones[entry], moment] *= missing
    for zone in range(len(board.worth)):
        for moment in range(MOMENTS):
            board.in_reach[zone, moment] = 0
            board.added[zone, moment] = board.worth[zone, 0] * board.at_stake[zone, moment]


@_compiled
def _place_best(board: _Board, unit: int) -> float:
    """Send a freed unit to its best site, or the nearest of equals, and say what it adds."""
    best, most, node = np.int64(NOWHERE), 0.0, board.nodes[unit]
    for site in range(len(board.room)):
        if board.room[site] > 0 and board.allowed[unit, site]:
            _plot(board, unit, site, board.course)
            value = _value(board, board.course)
            nearer = best == NOWHERE or board.drive_s[node, site] < board.drive_s[node, best]
            if value > most or (value == most and nearer):
                best, most = np.int64(site), value
    _place(board, unit, int(best))
    return most


@_compiled
def _best_relocation(board: _Board, prices: Floats) -> tuple[int, int, float]:
    """The unit, site and gain of the relocation that beats its price by most, if any does."""
    _sum_by_spot(board)
    best, margin = (NOWHERE, NOWHERE, 0.0), 0.0
    for unit in range(len(board.sites)):
        own, staying = board.sites[unit], -1.0
        if own == NOWHERE or own != board.routes[unit, 1]:
            continue
        for site in range(len(board.room)):
            if site == own or board.room[site] <= 0 or not board.allowed[unit, site]:
                continue
            _plot(board, unit, site, board.course)
            if _most_gain(board, unit) - prices[unit] <= margin:
                continue
            if staying < 0:
                _count(board, unit, np.int64(-1))
                staying = _value(board, board.courses[unit])
            gain = _value(board, board.course) - staying
            if gain - prices[unit] > margin:
                best, margin = (unit, site, gain), gain - prices[unit]
        if staying >= 0:
            _count(board, unit, np.int64(1))
    return best


@_compiled
def _sum_by_spot(board: _Board) -> None:
    for spot in range(len(board.added_at)):
        # Four sums at once stay in registers; a loop over moments would go through memory.
        for first in range(0, MOMENTS, 4):
            a = b = c = d = 0.0
            for entry in range(board.starts[spot], board.starts[spot + 1]):
                added = board.added[board.zones[entry], first:]
                a, b, c, d = a + added[0], b + added[1], c + added[2], d + added[3]
            sums = board.added_at[spot, first:]
            sums[0], sums[1], sums[2], sums[3] = a, b, c, d


@_compiled
def _most_gain(board: _Board, unit: int) -> float:
    """No move gains more than a further unit would add, where the two courses differ."""
    bound = 0.0
    for moment in range(MOMENTS):
        if board.course[moment] != board.courses[unit, moment]:
            bound += board.added_at[board.course[moment], moment]
    return bound


@_compiled
def _value(board: _Board, course: Ints) -> float:
    """The expected coverage that one more unit adds, on this course."""
    value = 0.0
    for moment in range(MOMENTS):
        for entry in range(board.starts[course[moment]], board.starts[course[moment] + 1]):
            value += board.added[board.zones[entry], moment]
    return value


@_compiled
def _plot(board: _Board, unit: int, site: int, course: Ints) -> None:
    """The course that takes a unit to a site."""
    node, own = int(board.routes[unit, 0]), int(board.routes[unit, 1])
    depart_s, arrive_s = board.routes[unit, 2], board.routes[unit, 3]
    first_site, steps = len(board.paths), board.paths.shape[2] - 1
    waits_at = first_site + own if arrive_s <= 0 else board.nodes[unit]
    if site != own:
        node = board.nodes[unit]
        depart_s = board.delay_s if arrive_s <= 0 else 0.0 if own == NOWHERE else max(depart_s, 0.0)
        arrive_s = depart_s + board.drive_s[node, site]
    for moment in range(MOMENTS):
        time_s = board.moments_s[moment]
        if time_s >= arrive_s:
            course[moment] = first_site + site
        elif time_s <= depart_s:
            course[moment] = waits_at
        else:
            step = int((time_s - depart_s) / (arrive_s - depart_s) * steps + 0.5)
            course[moment] = board.paths[node, site, step]


@_compiled
def _place(board: _Board, unit: int, site: int) -> None:
    if site != NOWHERE:
        _plot(board, unit, site, board.courses[unit])
        board.sites[unit] = site
        _count(board, unit, np.int64(1))


@_compiled
def _count(board: _Board, unit: int, change: np.int64) -> None:
    """Put a unit's course on the board, or take it off."""
    board.room[board.sites[unit]] -= change
    most = board.worth.shape[1] - 1
    for moment in range(MOMENTS):
        spot = board.courses[unit, moment]
        for entry in range(board.starts[spot], board.starts[spot + 1]):
            zone = board.zones[entry]
            board.in_reach[zone, moment] += change
            worth = board.worth[zone, min(board.in_reach[zone, moment], most)]
            board.added[zone, moment] = worth * board.at_stake[zone, moment]
