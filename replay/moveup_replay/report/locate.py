"""The report of a location plan."""

from pathlib import Path
from typing import Any

from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan
from moveup_replay.report.fair import write_fair_report
from moveup_replay.report.page import write_page
from moveup_replay.report.placements import Reach, reaches
from moveup_replay.report.plots.reach import reach_times


def write_locate_report(path: Path, region: Region, plan: Plan) -> None:
    if isinstance(plan, FairPlan):
        write_fair_report(path, region, plan)
        return
    by_name = reaches(region)
    periods = [_period(by_name[each.name], each) for each in plan.periods]
    used = {site for each in plan.periods for site, units in each.sites.items() if units}
    write_page(
        path,
        "locate",
        region,
        plan=plan,
        periods=periods,
        open_sites=[site for site in region.sites.ids if site in used or site in plan.open_sites],
        expected=sum(each["period"].call_share * each["expected"] for each in periods),
        once=sum(each["period"].call_share * each["once"] for each in periods),
    )


def _period(reach: Reach, planned: PlanPeriod) -> dict[str, Any]:
    return {
        "period": reach.period,
        "units": planned.sites,
        "expected": reach.expected(planned.sites),
        "once": reach.share(planned.sites),
        "twice": reach.share(planned.sites, at_least=2),
        "map": reach.map(planned.sites),
        "plot": reach_times(reach.region, reach.period, planned.sites),
    }
