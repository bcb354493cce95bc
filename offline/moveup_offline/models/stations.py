"""What the models without a busy fraction share: open some sites, and serve from the nearest."""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError
from moveup_contracts.notes import some
from moveup_contracts.plans import Plan
from moveup_contracts.region import Region
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.models.plans import plan_of
from moveup_offline.models.random_response import random_response
from moveup_offline.models.site_rules import chosen, in_time, limits_of, unused, within_reach
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.method import Formulation, Method
from moveup_offline.solver.problem import Bounds, Level, PlacementProblem, Rows
from moveup_offline.solver.stopping import Clock, Solution
from moveup_offline.solver.ties import quick, settle


class Stations:
    """A region's average week. An open site always has a unit free."""

    def __init__(self, region: Region) -> None:
        self.region = region
        calls = np.array([period.call_share * period.demand for period in region.periods])
        self.demand: Floats = calls.sum(axis=0)  # [zone], summing to 1
        self.drive_s = _mean_drive_s(region, calls)  # [site, zone]
        self.response_s: Floats = region.standard.response_s(self.drive_s)
        self.usable: Bools = region.sites.capacity > 0  # [site]
        if not self.usable.any():
            raise InputError("every site has a capacity of 0", "sites.csv")
        self.fixed = chosen(region, region.settings.locate.fixed_sites, "locate.fixed_sites")
        self.covers = in_time(region, self.response_s)  # [site, zone]
        self.random = random_response(region, region.settings.compare)
        self.expected = cache(lambda penalty: self.random.expected(penalty, self.drive_s))
        """A penalty's mean over random response times, as [site, zone]."""

    @property
    def count(self) -> int:
        """How many sites to open, unless told: as many as the fleet and the settings allow."""
        units = self.region.units
        return min(self.region.settings.locate.max_sites or units, units, int(self.usable.sum()))

    @cached_property
    def routed_demand(self) -> Floats:
        """The weights of a mean response time, which leaves out zones that no road leads to."""
        demand = self.demand * (self.drive_s[self.usable] < NO_ROUTE_S).any(axis=0)
        if not demand.any():
            raise InputError("no site has a route to any zone with calls", "travel.csv")
        return demand / demand.sum()

    @cached_property
    def times(self) -> Costs:
        return Costs(self.response_s, self.routed_demand)

    def open(self, count: int, costs: Costs, formulation: Formulation, method: Method) -> Solution:
        """The best `count` sites. Of equally good ones, those with the shortest responses."""
        problem = self.problem(count, costs, self.region.settings.locate.cover_all)
        solution = method.solve(
            problem, limits := limits_of(self.region), formulation, "Choosing sites"
        )
        if costs is self.times:
            return solution
        preferences = [quick(problem, [self.times])]
        return replace(
            solution, x=settle(problem, solution.x, preferences, Clock(limits.time_limit_s))
        )

    def require_sites(self, count: int) -> None:
        if count > self.usable.sum():
            raise InputError(f"cannot open {count} sites: sites.csv has {self.usable.sum()} to use")

    def problem(self, count: int, costs: Costs, cover_all: bool) -> PlacementProblem:
        rules: list[Bounds | Rows] = [
            Bounds("the capacities in sites.csv", upper=self.usable.astype(int)),
            Bounds(
                f"{self.fixed.sum()} fixed sites (locate.fixed_sites) among the {count} to open",
                lower=self.fixed.astype(int),
            ),
        ]
        if cover_all:
            name = f"a site within reach of every zone (locate.cover_all), with {count} to open"
            rules.append(within_reach(name, self.covers))
        return PlacementProblem((Level(costs, busy_ranks(0, count), rules=tuple(rules)),))

    def plan(self, model: str, solution: Solution, most: float | None = None) -> Plan:
        plan, opened = plan_of(self.region, model, solution, most), solution.x[0] > 0
        covered = self.covers[opened].any(axis=0)
        figures = {
            "coverage": float(self.demand @ covered),
            "covered_demand": float(self.region.zones.demand @ covered),
            "mean_response_s": float(self.routed_demand @ self.response_s[opened].min(axis=0)),
        }
        warnings = plan.warnings + unused(self.region, "opening_cost") + self._without_route()
        # These models know nothing of the fleet, so a coverage with busy units would mislead.
        periods = [each.model_copy(update={"expected_coverage": None}) for each in plan.periods]
        update = {"periods": periods, "figures": figures, "warnings": warnings}
        return plan.model_copy(update=update)

    def _without_route(self) -> list[str]:
        zones = np.flatnonzero((self.demand > 0) & (self.routed_demand == 0))
        names = some([self.region.zones.ids[zone] for zone in zones])
        return [f"mean response times leave out zones without a route: {names}"] if names else []


def _mean_drive_s(region: Region, calls: Floats) -> Floats:
    """Each zone's drives, averaged over the periods by `calls[period, zone]`."""
    drives_s = (period.drive_s(region.sites.node, region.zones.node) for period in region.periods)
    first_s = next(drives_s)
    shares = calls / np.maximum(calls.sum(axis=0), 1e-300)
    # As a mean of differences, it is exact where the periods agree.
    return first_s + sum(
        share * (own_s - first_s) for share, own_s in zip(shares[1:], drives_s, strict=True)
    )
