"""The price of a relocation, which follows how much of the move budget is left.

The fleet earns credit for its time on duty, and a relocation spends one. Without credit there is no
relocation, so the budget always holds. Spare credit lowers the price until it is being spent as
fast as it is earned.
"""

from math import exp

from moveup_contracts.lookahead import Lookahead
from moveup_service.engine.fleet import Fleet

_MOST_SAVED_DAYS = 2.0
"""So that a quiet week is not followed by a day of moves."""

_USUAL_SAVED_DAYS = 0.25
_DAYS_PER_E_FOLD = 0.5
_BUDGET_ELASTICITY = 0.5
_LEAST_PRICE = 0.005
"""Below this a move is not worth a crew's trouble, however much credit there is."""


def bounded_credit(fleet: Fleet, moves_per_day: float) -> float:
    """Credit may be far off after running under another policy or budget."""
    a_day = fleet.on_duty * moves_per_day
    return min(max(fleet.credit, -a_day), max(a_day * _MOST_SAVED_DAYS, 1))


def price(constants: Lookahead, moves_per_day: float, saved_days: float) -> float:
    """As a gain in coverage, times the units on duty. `saved_days` is the credit, in days."""
    usual = constants.price * (constants.moves_per_day / moves_per_day) ** _BUDGET_ELASTICITY
    return max(usual * exp((_USUAL_SAVED_DAYS - saved_days) / _DAYS_PER_E_FOLD), _LEAST_PRICE)
