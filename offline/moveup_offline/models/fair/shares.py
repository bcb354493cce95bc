"""Time shares over configurations (Jagtenberg 2017, sections 6.4 and 6.6).

    maximise  Π_i (Σ_c λ_c u_ic)^d_i   subject to   Σ_c λ_c = 1,   λ ≥ 0

λ_c is configuration c's share of the time (`shares`), u_ic is zone i's utility under it, and d_i is
the zone's share of demand. The utilitarian maximises Σ_i d_i Σ_c λ_c u_ic instead, and the
egalitarian the least Σ_c λ_c u_ic.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import LinearConstraint, linprog, minimize

from moveup_contracts.arrays import Floats
from moveup_contracts.studies import Mix, Welfare

_NEGLIGIBLE = 1e-9
_FRONT_POINTS = 11


@dataclass(frozen=True, eq=False)
class Society:
    utilities: Floats  # [configuration, zone]
    demand: Floats  # [zone], above 0 and summing to 1

    def mix(self, shares: Floats) -> Mix:
        return Mix(shares=shares.tolist(), welfare=welfare(shares @ self.utilities, self.demand))

    def bernoulli_nash(self, least_efficiency: float = 0) -> Floats:
        """The fairest shares whose utilitarian welfare is at least that."""
        count = len(self.utilities)
        best = minimize(
            lambda shares: (-self.demand @ np.log(self._enjoyed(shares)), -self._slopes(shares)),
            np.full(count, 1 / count),
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * count,
            constraints=[
                LinearConstraint(np.ones(count), 1, 1),
                LinearConstraint(self.utilities @ self.demand, least_efficiency),
            ],
            options={"ftol": 1e-14, "maxiter": 1_000},
        )
        return _tidy(best.x)

    def gap(self, shares: Floats) -> float:
        """No shares have a Bernoulli-Nash welfare higher by more than this part: log is concave."""
        return max(float(np.expm1(self._slopes(shares).max() - 1)), 0)

    def utilitarian(self) -> Floats:
        """All the time for the most efficient configuration. Equals share it, and fairly."""
        efficiency = self.utilities @ self.demand
        best, shares = efficiency >= efficiency.max() - _NEGLIGIBLE, np.zeros(len(efficiency))
        shares[best] = Society(self.utilities[best], self.demand).bernoulli_nash()
        return shares

    def egalitarian(self) -> Floats:
        """The best for the worst-off zone, among those to which the shares make a difference."""
        utilities = self.utilities[:, np.ptp(self.utilities, axis=0) > _NEGLIGIBLE]
        count, zones = utilities.shape
        if not zones:
            return self.utilitarian()
        # The last variable is the least utility. Ties go to the more efficient shares.
        best = linprog(
            -np.append(1e-5 * self.utilities @ self.demand, 1),
            A_ub=np.column_stack([-utilities.T, np.ones(zones)]),
            b_ub=np.zeros(zones),
            A_eq=[[1] * count + [0]],
            b_eq=[1],
        )
        return _tidy(best.x[:-1])

    def front(self) -> list[Floats]:
        """Pareto-efficient shares, at even steps of efficiency from the fairest to the highest."""
        fairest, last = self.bernoulli_nash(), self.utilitarian()
        low, high = np.array([fairest, last]) @ self.utilities @ self.demand
        if high - low < 1e-7:
            return [fairest]
        between = np.linspace(low, high, _FRONT_POINTS)[1:-1]
        return [fairest, *map(self.bernoulli_nash, between), last]

    def _enjoyed(self, shares: Floats) -> Floats:
        return np.maximum(shares @ self.utilities, _NEGLIGIBLE)

    def _slopes(self, shares: Floats) -> Floats:
        return self.utilities @ (self.demand / self._enjoyed(shares))


def welfare(utilities: Floats, demand: Floats) -> Welfare:
    return Welfare(
        bernoulli_nash=np.prod(utilities**demand),
        utilitarian=utilities @ demand,
        egalitarian=utilities.min(),
    )


def _tidy(shares: Floats) -> Floats:
    shares = np.where(shares > _NEGLIGIBLE, shares, 0)
    return shares / shares.sum()
