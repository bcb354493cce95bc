"""The search for the moves that are worth their price, compiled.

A *spot* is where a unit can be: a node, on the road, or after the nodes a site, parked. Each kind
of unit has a run of spots of its own. A *course* is a unit's spot at each moment of the horizon.
Times are seconds from now.

Handing a tuple of arrays to a function counts a reference to each, which costs as much as a short
loop. So a function that takes one does a whole unit's work.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from moveup_contracts.arrays import Bools, Floats, Ints
from moveup_service.engine.motion import NOWHERE, sets_off_s, step_at
from moveup_service.engine.policies.lookahead.outlook import MOMENTS, Outlook

register_jitable(sets_off_s)
register_jitable(step_at)


class FreeUnits(NamedTuple):
    routes: Floats  # [unit, (node, site, depart_s, arrive_s)]
    nodes: Ints  # [unit]: where it is now
    first_spots: Ints  # [unit]
    allowed: Bools  # [unit, site]
    prices: Floats  # [unit]: of a relocation
    drive_price: float  # of a second of driving


class _Board(NamedTuple):
    """The plan so far."""

    room: Ints  # [site]
    sites: Ints  # [unit]
    courses: Ints  # [unit, moment]
    in_reach: Ints  # [point, moment]
    at_stake: Floats  # [point, moment]: the moment's weight, less what busy units may relieve
    added: Floats  # [point, moment]: by one unit more


@njit(cache=True)
def search(
    outlook: Outlook, free: FreeUnits, reliefs: Floats, most_moves: int
) -> tuple[Ints, Floats]:
    """A site for each free unit, and the gain of each that changes."""
    board, gains = _board(outlook, free, _at_stake(outlook, reliefs)), np.zeros(len(free.nodes))
    options = np.empty((len(board.room), MOMENTS), np.int64)  # one unit's course to each site
    for unit in range(len(gains)):
        if board.sites[unit] == NOWHERE:
            site, gains[unit] = _best_site(outlook, free, board, unit, options)
            if site != NOWHERE:
                _place(outlook, board, unit, site, options)
    for _ in range(most_moves):
        unit, site, gain = _best_relocation(outlook, free, board, options)
        if unit == NOWHERE:
            break
        _count(outlook, board, unit, np.int64(-1))
        _plot(outlook, free, unit, 0, len(options), options)
        _place(outlook, board, unit, site, options)
        gains[unit] = gain
    return board.sites, gains


@register_jitable
def _at_stake(outlook: Outlook, reliefs: Floats) -> Floats:
    """`reliefs` is [way in which a busy unit may come free, (spot, earliest_s, mean_s, chance)]."""
    starts, points, moments_s = outlook.starts, outlook.points, outlook.moments_s
    at_stake, missing = np.empty((outlook.worth.shape[1], MOMENTS)), np.empty(MOMENTS)
    for point in range(len(at_stake)):
        for moment in range(MOMENTS):
            at_stake[point, moment] = outlook.weights[moment]
    for relief in range(len(reliefs)):
        spot, earliest_s, mean_s = int(reliefs[relief, 0]), reliefs[relief, 1], reliefs[relief, 2]
        for moment in range(MOMENTS):
            free = 1 - np.exp(min(earliest_s - moments_s[moment], 0) / mean_s)
            missing[moment] = 1 - reliefs[relief, 3] * free * outlook.lingering[moment]
        for entry in range(starts[spot], starts[spot + 1]):
            for moment in range(MOMENTS):
                at_stake[points[entry], moment] *= missing[moment]
    return at_stake


@register_jitable
def _board(outlook: Outlook, free: FreeUnits, at_stake: Floats) -> _Board:
    """Every unit keeps its site, if it has one."""
    starts, points, worth, units = outlook.starts, outlook.points, outlook.worth, len(free.nodes)
    room, sites = outlook.capacity.copy(), np.empty(units, np.int64)
    courses, options = (
        np.empty((units, MOMENTS), np.int64),
        np.empty((len(room), MOMENTS), np.int64),
    )
    in_reach, added = np.zeros(at_stake.shape, np.int16), np.empty(at_stake.shape)
    for unit in range(units):
        sites[unit] = site = int(free.routes[unit, 1])
        if site != NOWHERE:
            room[site] -= 1
            _plot(outlook, free, unit, site, site + 1, options)
            for moment in range(MOMENTS):
                courses[unit, moment] = spot = options[site, moment]
                for entry in range(starts[spot], starts[spot + 1]):
                    in_reach[points[entry], moment] += 1
    for point in range(len(added)):
        for moment in range(MOMENTS):
            count = min(in_reach[point, moment], len(worth) - 1)
            added[point, moment] = worth[count, point, moment] * at_stake[point, moment]
    return _Board(room, sites, courses, in_reach, at_stake, added)


@register_jitable
def _best_site(
    outlook: Outlook, free: FreeUnits, board: _Board, unit: int, options: Ints
) -> tuple[int, float]:
    """Where a freed unit adds most, or the nearest of equals, and what it adds there."""
    best, most, gain, drive_s = NOWHERE, -np.inf, 0.0, outlook.drive_s[free.nodes[unit]]
    _plot(outlook, free, unit, 0, len(options), options)
    for site in range(len(options)):
        if board.room[site] > 0 and free.allowed[unit, site]:
            value = _value(outlook.starts, outlook.points, board.added, options, site)
            net = value - free.drive_price * drive_s[site]
            if net > most or (net == most and drive_s[site] < drive_s[best]):
                best, most, gain = site, net, value
    return best, gain


@register_jitable
def _best_relocation(
    outlook: Outlook, free: FreeUnits, board: _Board, options: Ints
) -> tuple[int, int, float]:
    """The unit, site and gain of the relocation that beats its price by most, if any does."""
    starts, points, added, courses = outlook.starts, outlook.points, board.added, board.courses
    room, allowed, added_at = board.room, free.allowed, _sum_by_spot(starts, points, added)
    best, margin = (NOWHERE, NOWHERE, 0.0), 0.0
    for unit in range(len(courses)):
        own, staying = board.sites[unit], -1.0
        if own == NOWHERE or own != free.routes[unit, 1]:
            continue
        _plot(outlook, free, unit, 0, len(options), options)
        drive_s = outlook.drive_s[free.nodes[unit]]
        base = free.prices[unit] - free.drive_price * drive_s[own]
        for site in range(len(options)):
            price = base + free.drive_price * drive_s[site]
            most = 0.0  # no move gains more than a further unit adds, where the two courses differ
            for moment in range(MOMENTS):
                if options[site, moment] != courses[unit, moment]:
                    most += added_at[options[site, moment], moment]
            if most - price <= margin or site == own or room[site] <= 0 or not allowed[unit, site]:
                continue
            if staying < 0:
                _count(outlook, board, unit, np.int64(-1))
                staying = _value(starts, points, added, courses, unit)
            gain = _value(starts, points, added, options, site) - staying
            if gain - price > margin:
                best, margin = (unit, site, gain), gain - price
        if staying >= 0:
            _count(outlook, board, unit, np.int64(1))
    return best


@register_jitable
def _sum_by_spot(starts: Ints, points: Ints, added: Floats) -> Floats:
    """What one unit more adds, as [spot, moment]."""
    sums = np.empty((len(starts) - 1, MOMENTS))
    for spot in range(len(sums)):
        # Four sums at once stay in registers; a loop over moments would go through memory.
        for m in range(0, MOMENTS, 4):
            a = b = c = d = 0.0
            for entry in range(starts[spot], starts[spot + 1]):
                point = points[entry]
                a, b = a + added[point, m], b + added[point, m + 1]
                c, d = c + added[point, m + 2], d + added[point, m + 3]
            sums[spot, m], sums[spot, m + 1], sums[spot, m + 2], sums[spot, m + 3] = a, b, c, d
    return sums


@register_jitable
def _value(starts: Ints, points: Ints, added: Floats, courses: Ints, row: int) -> float:
    """The expected coverage that one more unit adds, on one of the courses."""
    value = 0.0
    for moment in range(MOMENTS):
        for entry in range(starts[courses[row, moment]], starts[courses[row, moment] + 1]):
            value += added[points[entry], moment]
    return value


@register_jitable
def _plot(outlook: Outlook, free: FreeUnits, unit: int, first: int, end: int, to: Ints) -> None:
    """Write the courses that take a unit to the sites from `first` up to `end`."""
    paths, drive_s, moments_s, here = (
        outlook.paths,
        outlook.drive_s,
        outlook.moments_s,
        free.nodes[unit],
    )
    first_spot = free.first_spots[unit]
    origin, own = int(free.routes[unit, 0]), int(free.routes[unit, 1])
    own_depart_s, own_arrive_s = free.routes[unit, 2], free.routes[unit, 3]
    turn_s = sets_off_s(own, own_depart_s, own_arrive_s, 0.0, outlook.delay_s)
    waits_at = len(paths) + own if own_arrive_s <= 0 else here
    for site in range(first, end):
        node, depart_s, arrive_s = here, turn_s, turn_s + drive_s[here, site]
        if site == own:
            node, depart_s, arrive_s = origin, own_depart_s, own_arrive_s
        for moment in range(MOMENTS):
            if moments_s[moment] >= arrive_s:
                spot = len(paths) + site
            elif moments_s[moment] <= depart_s:
                spot = waits_at
            else:
                spot = paths[node, site, step_at(depart_s, arrive_s, moments_s[moment])]
            to[site, moment] = first_spot + spot


@register_jitable
def _place(outlook: Outlook, board: _Board, unit: int, site: int, options: Ints) -> None:
    board.sites[unit] = site
    for moment in range(MOMENTS):
        board.courses[unit, moment] = options[site, moment]
    _count(outlook, board, unit, np.int64(1))


@register_jitable
def _count(outlook: Outlook, board: _Board, unit: int, change: np.int64) -> None:
    """Put a unit's course on the board, or take it off."""
    starts, points, worth = outlook.starts, outlook.points, outlook.worth
    room, sites, courses, in_reach, at_stake, added = board
    room[sites[unit]] -= change
    for moment in range(MOMENTS):
        for entry in range(starts[courses[unit, moment]], starts[courses[unit, moment] + 1]):
            point = points[entry]
            in_reach[point, moment] += change
            count = min(in_reach[point, moment], len(worth) - 1)
            added[point, moment] = worth[count, point, moment] * at_stake[point, moment]
