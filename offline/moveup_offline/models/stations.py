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
from moveup_offline.models.response_costs import ResponseCosts, mean_drive_s
from moveup_offline.models.site_rules import (
    capacities,
    chosen,
    limits_of,
    room_of,
    unused,
    within_reach,
)
from moveup_offline.solver.costs import Costs, busy_ranks
from moveup_offline.solver.method import Formulation, Method
from moveup_offline.solver.problem import Bounds, Level, PlacementProblem, Rows
from moveup_offline.solver.stopping import Clock, Solution
from moveup_offline.solver.ties import quick, settle


class Stations:
    """A region's average week. An open site always has a unit free, for any call."""

    def __init__(self, region: Region) -> None:
        self.region = region
        calls = np.array([period.call_share * period.priority_demand for period in region.periods])
        self.demand: Floats = calls.sum(axis=(0, 1))  # [zone], summing to 1
        drive_s = mean_drive_s(region, calls.sum(axis=1) / np.maximum(self.demand, 1e-300))
        self.responses = ResponseCosts(region, drive_s, calls.sum(axis=0), region.settings.compare)
        self.usable: Bools = room_of(region) > 0  # [site]
        if not self.usable.any():
            raise InputError("every site is forbidden, or has a capacity of 0", "sites.csv")
        self.fixed = chosen(region, region.settings.locate.fixed_sites, "locate.fixed_sites")
        self.expected = cache(lambda penalty: self.responses.expected({penalty: 1}))
        """A penalty's mean over random response times, as [priority, site, zone]."""

    @property
    def count(self) -> int:
        """How many sites to open, unless told: as many as the fleet and the settings allow."""
        units = self.region.units
        return min(self.region.settings.locate.max_sites or units, units, int(self.usable.sum()))

    @cached_property
    def routed_demand(self) -> Floats:
        """The weights of a mean response time, which leaves out zones that no road leads to."""
        demand = self.responses.demand * (self.responses.drive_s[self.usable] < NO_ROUTE_S).any(
            axis=0
        )
        if not demand.any():
            raise InputError("no site has a route to any zone with calls", "travel.csv")
        return demand / demand.sum()

    @cached_property
    def times(self) -> Costs:
        return replace(self.responses, demand=self.routed_demand).costs(self.responses.mean_s)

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
            *capacities(self.region),
            Bounds("one unit at a site", upper=1),
            Bounds(
                f"{self.fixed.sum()} fixed sites (locate.fixed_sites) among the {count} to open",
                lower=self.fixed.astype(int),
            ),
        ]
        if cover_all:
            name = f"a site within reach of every zone (locate.cover_all), with {count} to open"
            rules.append(within_reach(name, self.responses.reach))
        return PlacementProblem((Level(costs, busy_ranks(0, count), rules=tuple(rules)),))

    def plan(self, model: str, solution: Solution, most: float | None = None) -> Plan:
        plan, opened = plan_of(self.region, model, solution, most), solution.x[0] > 0
        covered = (self.responses.demand * self.responses.reach[:, opened].any(axis=1)).sum(axis=0)
        nearest_s = self.responses.mean_s[:, opened].min(axis=1)
        figures = {
            "coverage": float(covered.sum()),
            "covered_demand": float(
                self.region.zones.demand @ (covered / np.maximum(self.demand, 1e-300))
            ),
            "mean_response_s": float((self.routed_demand * nearest_s).sum()),
        }
        warnings = plan.warnings + self._without_route()
        warnings += unused(self.region, "opening_cost") if model != "lscp" else []
        return plan.model_copy(update={"figures": figures, "warnings": warnings})

    def _without_route(self) -> list[str]:
        zones = np.flatnonzero((self.demand > 0) & ~self.routed_demand.any(axis=0))
        names = some([self.region.zones.ids[zone] for zone in zones])
        return [f"mean response times leave out zones without a route: {names}"] if names else []
