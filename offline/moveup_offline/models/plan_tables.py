"""Putting a location plan into service: its sites and homes, with the best tables around them."""

from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Ints
from moveup_contracts.plans import Plan
from moveup_contracts.region import Period, Region
from moveup_contracts.studies import FairPlan
from moveup_contracts.tables import Tables
from moveup_offline.models.site_rules import listed
from moveup_offline.models.tables import shut, tables_around
from moveup_offline.models.td_mexclp import Homes, placed
from moveup_offline.solver.method import Method
from moveup_offline.solver.problem import Bounds, by_site


def tables_of_plan(region: Region, plan: Plan, method: Method) -> Tables:
    """The region's fleet gets the plan's homes, or the best at its sites if the sizes differ."""
    x, warnings = by_site(given := placed(region, plan), len(region.sites)), []
    used = {*plan.open_sites, *listed(region, x.sum(axis=0))}
    rota = plan.rota if isinstance(plan, FairPlan) else None
    # A rota shares out the time among sites, and closes none unless there is a limit.
    closes = not rota or region.settings.locate.max_sites
    closed = [site for site in region.sites.ids if closes and site not in used]
    planned = {period.name: own for period, own in zip(region.periods, x, strict=True)}
    for period, own in zip(region.periods, x, strict=True):
        if own.sum() != period.units:
            when = f" in period {period.name}" * (len(x) > 1)
            warnings.append(
                f"the plan places {own.sum()} units{when}, and the region has {period.units}: "
                "they get the best homes at its sites"
            )
    region = _without_costs(region)
    model = Homes.of(region, lambda p: (shut(region, closed), _kept(p, planned[p.name])))
    fits = given.shape[1] == model.problem.sites and model.problem.allows(given)
    homes = plan if fits else model.solve("td-mexclp", method)
    homes = homes.model_copy(update={"warnings": warnings})
    return tables_around(region, homes, closed, method).model_copy(update={"rota": rota})


def _without_costs(region: Region) -> Region:
    """The plan has settled what the costs and limits of `[locate]` would weigh."""
    limits = region.settings.locate.model_dump(include={"gap", "time_limit_s"})
    sites = replace(region.sites, opening_cost=np.zeros(len(region.sites)))
    return replace(region, sites=sites).changed({"locate": limits})


def _kept(period: Period, x: Ints) -> Bounds:
    name = "the plan's own home sites"
    return Bounds(name, lower=x) if x.sum() <= period.units else Bounds(name, upper=x)
