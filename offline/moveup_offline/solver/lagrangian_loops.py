"""The inner loops of the Lagrangian bound, compiled. `lagrangian` explains the terms.

Level t's zones are the columns from `starts[t]` up to `starts[t + 1]` of `gain[site, zone]` and
`per_rank[rank, zone]`. The innermost loops run over those, so that they are vectorised.
"""

import numpy as np
from numba import njit

from moveup_contracts.arrays import Bools, Floats, Ints


@njit(cache=True, fastmath=True)
def site_earnings(
    gain: Floats,
    starts: Ints,
    weight: Floats,
    per_rank: Floats,
    unit_price: Floats,
    lower: Ints,
    upper: Ints,
    may: Bools,
) -> tuple[Floats, Ints]:
    """What each site would earn, and with how many units at each [level, site]."""
    ranks = len(per_rank)
    earnings, x = np.zeros(len(may)), np.zeros(upper.shape, np.int64)
    scratch, earned = np.zeros(gain.shape[1], np.float32), np.zeros(ranks)
    for site in range(len(may)):
        for level in range(len(weight) if may[site] else 0):
            first, last = starts[level], starts[level + 1]
            own, best = gain[site, first:last], scratch[: last - first]
            for zone in range(len(own)):
                best[zone] = 0
            for rank in range(ranks - 1, -1, -1):
                w, price, total = weight[level, rank], per_rank[rank, first:last], np.float32(0)
                for zone in range(len(own)):
                    best[zone] = max(best[zone], w * own[zone] - price[zone])
                    total += best[zone]
                earned[rank] = total
            for unit in range(upper[level, site]):
                profit = earned[min(unit, ranks - 1)] - unit_price[level, site]
                if profit <= 0 and unit >= lower[level, site]:
                    break
                earnings[site] += profit
                x[level, site] += 1
    return earnings, x


@njit(cache=True, fastmath=True)
def rank_surplus(gain: Floats, starts: Ints, weight: Floats, per_rank: Floats, x: Ints) -> Floats:
    """The units that buy each [rank, zone], less the one that it can be sold to."""
    surplus, beats_later = np.empty_like(per_rank), np.empty_like(per_rank)
    surplus[:] = -1
    scratch = np.empty_like(per_rank[0])
    for level in range(len(x)):
        first, last = starts[level], starts[level + 1]
        for site in range(x.shape[1]):
            if not x[level, site]:
                continue
            own, best = gain[site, first:last], scratch[: last - first]
            best[:] = 0
            for rank in range(len(per_rank) - 1, -1, -1):
                w, price, wins = weight[level, rank], per_rank[rank, first:last], beats_later[rank]
                for zone in range(len(own)):
                    profit = w * own[zone] - price[zone]
                    wins[zone] = profit > best[zone]
                    best[zone] = max(best[zone], profit)
            # The m-th unit buys the first rank from m on that beats all later ones.
            waiting = best
            waiting[:] = 0
            for rank in range(len(per_rank)):
                joins = np.float32(rank < x[level, site])
                wins, total = beats_later[rank], surplus[rank, first:last]
                for zone in range(len(own)):
                    buyers = (waiting[zone] + joins) * wins[zone]
                    total[zone] += buyers
                    waiting[zone] += joins - buyers
    return surplus


@njit(cache=True, fastmath=True)
def stepped(
    prices: Floats, direction: Floats, reach: Floats, least: Floats, greatest: Floats, rise: float
) -> Floats:
    """The prices at which the bound would be `rise` higher, if `direction` were its slope."""
    moved, steepness = np.empty_like(prices), np.float32(1e-30)
    for i in range(len(prices)):
        up, down = direction[i] > 0, direction[i] < 0
        free = (up & (prices[i] < greatest[i])) | (down & (prices[i] > least[i]))
        moved[i] = reach[i] * direction[i] * np.float32(free)
        steepness += moved[i] * direction[i]
    length = np.float32(min(rise / float(steepness), 1e3))
    for i in range(len(prices)):
        moved[i] = min(max(prices[i] + length * moved[i], least[i]), greatest[i])
    return moved
