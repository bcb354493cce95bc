"""The report of a location plan."""

from collections import Counter
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

from moveup.reports.coverage import SiteCover, at_homes, sites_map
from moveup.reports.fair import write_fair_report
from moveup.reports.page import write_page
from moveup.reports.plots.reach_times import reach_times
from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.plans import Plan, PlanPeriod
from moveup_contracts.region import Region
from moveup_contracts.studies import FairPlan


def write_locate_report(path: Path, region: Region, plan: Plan) -> None:
    if isinstance(plan, FairPlan):
        write_fair_report(path, region, plan)
        return
    # The models that only choose sites know nothing of a fleet, or of busy units.
    has_fleet = plan.periods[0].expected_coverage is not None
    periods = [_period(region, plan, each, has_fleet) for each in plan.periods]
    used = {site for each in plan.periods for site, units in each.sites.items() if units}
    open_sites = [site for site in region.sites.ids if site in used or site in plan.open_sites]
    write_page(
        path,
        "locate",
        region,
        plan=plan,
        has_fleet=has_fleet,
        periods=periods,
        open_sites=open_sites,
        sites_map=None if has_fleet else sites_map(region, open_sites),
        expected=sum(each["period"].call_share * (each["expected"] or 0) for each in periods),
        once=sum(each["period"].call_share * each["once"] for each in periods),
    )


def _period(region: Region, plan: Plan, planned: PlanPeriod, has_fleet: bool) -> dict[str, Any]:
    period = next(each for each in region.periods if each.name == planned.name)
    # A model may have sized the fleet, and worked out how busy it would be.
    busy = plan.figures.get(f"busy_fraction_{period.name}", plan.figures.get("busy_fraction"))
    period = replace(period, units=len(planned.homes), busy_fraction=busy or period.busy_fraction)
    cover, units = SiteCover(region, period), at_homes(planned.homes, planned.tiers)
    groups: dict[str, Floats | Bools] = {"A unit in reach": cover.in_reach(units)}
    groups |= {"Expected coverage": cover.chance(units)} if has_fleet else {}
    able = (unit.site for unit in compress(units, cover.suitable(units)[0]))
    return {
        "period": period,
        "expected": planned.expected_coverage,
        "once": cover.mean(cover.in_reach(units)),
        "twice": cover.mean(cover.in_reach(units, at_least=2)),
        "groups": [(title, list(cover.by_group(own))) for title, own in groups.items()],
        "maps": cover.maps(units) if has_fleet else {},
        "plot": reach_times(region, period, Counter(able)),
    }
