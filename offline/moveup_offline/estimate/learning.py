"""All that a region learns from past calls, in the order in which each part needs the others."""

from dataclasses import dataclass, replace

import numpy as np

from moveup_contracts.notes import note
from moveup_contracts.region import Region
from moveup_contracts.trace import Trace
from moveup_offline.estimate.demand import daily_periods, first_demand, hourly_rates, with_demand
from moveup_offline.estimate.factors import as_rows
from moveup_offline.estimate.fleet.out_of_service import enter_out_of_service
from moveup_offline.estimate.fleet.posts import enter_posts
from moveup_offline.estimate.fleet.roster import homes_with_room, roster_of
from moveup_offline.estimate.fleet.rules import enter_rules
from moveup_offline.estimate.fleet.size import FleetSize, enter_busy_fractions, enter_units
from moveup_offline.estimate.hospitals import enter_hospitals, fit_hospitals
from moveup_offline.estimate.newer_calls import calls_per_hour
from moveup_offline.estimate.past_calls import PastCalls
from moveup_offline.estimate.priorities import enter_priorities, priorities_in
from moveup_offline.estimate.stages import enter_stages
from moveup_offline.estimate.timeline import Timeline
from moveup_offline.estimate.travel.drives import freed_nodes, observed_drives
from moveup_offline.estimate.travel.fitting import DriveCheck, checked, enter_travel, unfitted_model
from moveup_offline.estimate.travel.origins import find_origins
from moveup_offline.estimate.worksheet import Worksheet

_LEAST_HOURS_FOR_RATE, _LEAST_HOURS_FOR_ROSTER = 1, 47
_LEAST_JOBS_FOR_ROSTER = 100


@dataclass(frozen=True)
class Learnt:
    region: Region
    drive_check: DriveCheck | None = None
    fleet: FleetSize | None = None


def learn(region: Region, trace: Trace, sheet: Worksheet, may_scale: bool) -> Learnt:
    """Enter the settings on the `sheet`. `region` has its places and unfitted travel times, which
    stay as they are unless `may_scale`, and any roster that the user has written."""
    periods = daily_periods(trace.time_s, sheet.settings.time_zone)
    sheet.set_lists(periods, priorities_in(trace, sheet.settings))
    region = sheet.applied(region)
    if trace:
        zones = replace(region.zones, demand=first_demand(region.zones, trace.zone))
        region = with_demand(replace(region, zones=zones), trace, zones.demand)
        sheet.measure("calls.exact_places", True, "a call is where it was, within its zone")
    sheet.assume("response.threshold_s", "set your own response-time standard")
    enter_priorities(sheet, region, trace)
    if region.travel.measured_s is None:
        sheet.assume("travel.speed_kmh", "cruising, with sirens")
        sheet.assume("travel.acceleration_ms2", "junctions and traffic included")
        sheet.assume("travel.detour", "the road's length over the straight line")
    past = PastCalls.of(sheet.applied(region), trace)
    if not trace or (hours := Timeline.of(trace.time_s).hours) < _LEAST_HOURS_FOR_RATE:
        return Learnt(_without_rate(sheet, sheet.applied(region), past))
    basis = f"{len(trace):,} calls in {hours / 24:,.1f} days"
    sheet.measure("calls.per_hour", calls_per_hour(region, trace), basis)
    if (rates := as_rows(hourly_rates(region, trace))) != [[1] * 24]:
        sheet.measure("week.calls", rates, basis)
    fleet = enter_units(sheet, sheet.applied(region), past)
    enter_rules(sheet, sheet.applied(region), past)
    enter_stages(sheet, sheet.applied(region), past)
    learnt = Learnt(region)
    if past.activity:
        learnt = _with_drives(sheet, sheet.applied(region), past, may_scale)
    enter_hospitals(sheet, sheet.applied(learnt.region), past)
    enter_busy_fractions(sheet, sheet.applied(learnt.region), past)
    return replace(learnt, region=sheet.applied(learnt.region), fleet=fleet)


def _with_drives(sheet: Worksheet, region: Region, past: PastCalls, may_scale: bool) -> Learnt:
    """The travel times, and the roster with where its units wait."""
    assert past.activity
    freed_at = freed_nodes(region, past, fit_hospitals(region, past).hospital)
    unfitted, home = unfitted_model(sheet, region, may_scale), np.full(len(past.activity.names), -1)
    origins = find_origins(region, past, observed_drives(region, past, freed_at), unfitted)
    if origins:
        region = replace(region, travel=enter_travel(sheet, region, past, origins))
        region = sheet.applied(region)
        home = homes_with_room(region, past.activity, origins.has_home, origins.home_scores)
    if _shows_roster(sheet, region, past):
        region = replace(region, roster=region.roster or roster_of(region, past.activity, home))
        if origins and origins.guessed.any():
            enter_posts(sheet, region, past, origins, freed_at)
        elif origins and origins.has_home.all():
            sheet.measure("as_is.habit", "homes", "each unit's drives fit one site, in units.csv")
        sheet.measure("as_is.days", round(past.timeline.hours / 24, 1), "of calls")
        enter_out_of_service(sheet, region, past, home, freed_at)
    return Learnt(region, checked(unfitted, origins) if origins else None)


def _shows_roster(sheet: Worksheet, region: Region, past: PastCalls) -> bool:
    assert past.activity
    if (
        past.timeline.hours < _LEAST_HOURS_FOR_ROSTER
        or len(past.activity.jobs.unit) < _LEAST_JOBS_FOR_ROSTER
    ):
        return False
    sections = ["fleet", *(f"periods.{index}" for index in range(len(region.settings.periods)))]
    if not region.roster and any(sheet.is_stated(f"{each}.units") for each in sections):
        note("the number of units was given, so no roster is written, and there is no `as_is`")
        return False
    return True


def _without_rate(sheet: Worksheet, region: Region, past: PastCalls) -> Region:
    if not (region.roster or region.settings.fleet.classes):
        units = max(min(len(region.sites), int(region.sites.capacity.sum())), 1)
        sheet.assume("fleet.units", "one for each site; set your own", units)
    sheet.assume("fleet.busy_fraction", "calls are generated at the rate that gives it")
    enter_stages(sheet, region, past)
    region = sheet.applied(region)
    region.require_room()
    return region
