"""The price of a relocation, which follows how much of the move budget is left.

The fleet earns credit for its time on duty, and a relocation spends one. Without credit there is no
relocation, so the budget always holds. Spare credit lowers the price until it is being spent as
fast as it is earned.

Empty driving has a credit too. A freed unit has to drive somewhere, so that credit may run up to a
day into debt, and its price alone keeps the budget, if the nearest sites are near enough.
"""

from math import exp

from moveup_contracts.lookahead import Lookahead
from moveup_contracts.settings.policy import PolicySettings
from moveup_contracts.week import DAY_S
from moveup_service.engine.fleet import Fleet

_MOST_SAVED_DAYS = 2.0
"""So that a quiet week is not followed by a day of moves."""

_USUAL_SAVED_DAYS = 0.25
_DAYS_PER_E_FOLD = 0.5
_BUDGET_ELASTICITY = 0.5
_USUAL_DRIVE_PRICE = 0.015 / 60
_DRIVE_DAYS_PER_E_FOLD = 0.15
_LEAST_PRICE = 0.005
"""Below this a move is not worth a crew's trouble, however much credit there is."""


def earn(fleet: Fleet, settings: PolicySettings, now_s: float) -> None:
    """Credit the time on duty from the fleet's clock until now, and charge its empty driving."""
    days = fleet.on_duty * (now_s - fleet.clock_s) / DAY_S
    fleet.credit += days * settings.moves_per_day
    if minutes := settings.empty_minutes_per_day:
        routes = [unit.route for unit in fleet.available() if unit.route.arrive_s > fleet.clock_s]
        driven_s = sum(
            max(min(now_s, route.arrive_s) - max(fleet.clock_s, route.depart_s), 0)
            for route in routes
        )
        credit_s, a_day_s = days * minutes * 60 - driven_s, fleet.on_duty * minutes * 60
        fleet.drive_credit_s = min(max(fleet.drive_credit_s + credit_s, -a_day_s), a_day_s)


def bounded_credit(fleet: Fleet, moves_per_day: float) -> float:
    """Credit may be far off after running under another policy or budget."""
    a_day = fleet.on_duty * moves_per_day
    return min(max(fleet.credit, -a_day), max(a_day * _MOST_SAVED_DAYS, 1))


def drive_price(fleet: Fleet, settings: PolicySettings) -> float:
    """Of a second, in the units of `price`."""
    if not (a_day_s := fleet.on_duty * (settings.empty_minutes_per_day or 0) * 60):
        return 0.0
    return _USUAL_DRIVE_PRICE * exp(-fleet.drive_credit_s / a_day_s / _DRIVE_DAYS_PER_E_FOLD)


def price(constants: Lookahead, moves_per_day: float, saved_days: float) -> float:
    """As a gain in coverage, times the units on duty. `saved_days` is the credit, in days."""
    usual = constants.price * (constants.moves_per_day / moves_per_day) ** _BUDGET_ELASTICITY
    return max(usual * exp((_USUAL_SAVED_DAYS - saved_days) / _DAYS_PER_E_FOLD), _LEAST_PRICE)
