"""The report of the fairness model: time shares over configurations."""

from pathlib import Path

import numpy as np

from moveup.reports.map_legends import by_chance, by_change
from moveup.reports.page import write_page
from moveup.reports.plots.fairness import fairness
from moveup.reports.plots.zone_map import zone_map
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan


def write_fair_report(path: Path, region: Region, plan: FairPlan) -> None:
    utilities = np.array(  # [configuration, zone]; a zone that no site reaches is never on time
        [[each.utilities.get(zone, 0) for zone in region.zones.ids] for each in plan.configurations]
    )
    fairest, efficient = (mix.shares @ utilities for mix in (plan.bernoulli_nash, plan.utilitarian))
    measure = "Calls on time" if plan.utility == "coverage" else "Mean utility"
    write_page(
        path,
        "fair",
        region,
        plan=plan,
        front=fairness(plan, measure),
        measure=measure,
        map=zone_map(region, by_chance(fairest, measure)),
        change=zone_map(region, by_change(fairest - efficient, measure)),
    )
