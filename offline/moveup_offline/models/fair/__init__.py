"""Fairness by time-sharing (Jagtenberg 2017, chapter 6): several sets of home sites take turns.

The user gives configurations, and hill climbing on the first half of the calls finds more. The
second half gives their utilities, and those give the shares (shares.py).

The paper climbs only for the most calls on time, so all its candidates may neglect the same zone.
Here further climbs weigh a call by 1 / its zone's utility under the shares so far. That is the
slope of the Bernoulli-Nash welfare, so each looks for the configuration that raises it fastest.
"""

from dataclasses import replace

import numpy as np

from moveup_contracts.arrays import Bools, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.notes import some
from moveup_contracts.plans import PlanPeriod
from moveup_contracts.region import Region
from moveup_contracts.studies import Configuration, FairPlan
from moveup_contracts.trace import Trace
from moveup_offline.models.fair.hill_climbing import Climber
from moveup_offline.models.fair.rota import rota_of
from moveup_offline.models.fair.shares import Society, welfare
from moveup_offline.models.fair.trials import Trials, site_utilities
from moveup_offline.models.plans import unreached
from moveup_offline.models.replays import Replays, Simulate, without_homes
from moveup_offline.models.site_rules import chosen, counted, listed, room_of, unused
from moveup_offline.models.stations import Stations
from moveup_offline.models.td_mexclp import mexclp
from moveup_offline.models.tiers import Tiers
from moveup_offline.solver.method import Method
from moveup_offline.solver.stopping import Clock

_FEWEST_CALLS, _GENERATED_CALLS = 200, 60_000
_MOST_BLOCKS, _LEAST_BLOCK_CALLS = 32, 250


def fair(region: Region, method: Method, replays: Replays) -> FairPlan:
    if method.export:
        raise InputError("the fair model is not linear, so there is no model to write")
    calls = replays.calls(_GENERATED_CALLS)
    if len(calls) < _FEWEST_CALLS:
        raise InputError(f"the fair model needs at least {_FEWEST_CALLS} calls, not {len(calls)}")
    own_homes = any(crew.home for crew in region.roster)
    region = without_homes(region)
    simulate = replays.simulator(region)
    clock, early = Clock(), np.arange(len(calls)) < len(calls) // 2
    climber = climber_for(region, method, calls.where(early), simulate)
    included = climber.by_site[room_of(region) > 0].any(axis=0) & (climber.demand > 0)
    if not included.any():
        raise InputError("no site reaches any zone with calls within response.threshold_s")
    x, in_time = _candidates(climber, included, np.random.default_rng([replays.seed, 3]))
    unseen = Trials(region, calls.where(~early), simulate)
    plan = _plan(climber, unseen, x, included)
    if not in_time:
        plan.warnings.append("locate.time_limit_s stopped a climb short of a local optimum")
    if len(Tiers(region)) > 1:
        plan.warnings.append("the rota does not say which class waits where")
    if own_homes:
        plan.warnings.append("a unit with a home in units.csv keeps it, whatever the rota says")
    status = "local_optimum" if in_time else "time_limit"
    return plan.model_copy(update={"status": status, "seconds": clock.spent_s})


def climber_for(region: Region, method: Method, calls: Trace, simulate: Simulate) -> Climber:
    """Under `locate.max_sites`, all configurations use the sites that MEXCLP opens."""
    region.require_room()
    week, room = Stations(region).responses, room_of(region)
    if room.sum() < region.units:
        raise InputError(f"the sites that are not forbidden hold only {room.sum()} units")
    if (region.settings.locate.max_sites or len(room)) < len(room):
        room = room * counted(region, mexclp(region, replace(method, solver="fast")).open_sites)
    blocks = int(np.clip(len(calls) // _LEAST_BLOCK_CALLS, 1, _MOST_BLOCKS))
    trials = Trials(region, calls, simulate, blocks)
    return Climber(trials, site_utilities(week), week.weighted_demand.sum(axis=0), room, method)


def _candidates(climber: Climber, included: Bools, rng: np.random.Generator) -> tuple[Ints, bool]:
    """The given ones and local optima as [configuration, site], and whether no climb was cut."""
    settings = climber.trials.region.settings.fair
    found = _given(climber.trials.region)
    weights, in_time = np.ones(len(included)), True
    for climb in range(settings.starts + settings.rounds):
        if climb < settings.starts:
            start = climber.random_start(rng)
        else:
            society = _society(climber, climber.trials, np.array(found), included)
            weights = np.zeros(len(included))
            weights[included] = 1 / (society.bernoulli_nash() @ society.utilities)
            start = found[np.argmax(society.utilities @ (society.demand * weights[included]))]
        top, reached = climber.climb(start, weights, f"Climb {climb + 1}")
        in_time &= reached
        if not any((top == each).all() for each in found):
            found.append(top)
        elif climb >= settings.starts:
            break
    return np.array(found), in_time


def _given(region: Region) -> list[Ints]:
    settings, found = region.settings.fair, dict[bytes, Ints]()
    if not settings.starts and not settings.configurations:
        raise InputError("with fair.starts = 0, give configurations of your own")
    for number, units in enumerate(settings.configurations, start=1):
        chosen(region, units, "fair.configurations")
        x = counted(region, PlanPeriod(name="", sites=units).homes)
        if x.sum() != region.units:
            cause = f"places {x.sum()} units, and the fleet has {region.units}"
            raise InputError(f"configuration {number} {cause}")
        if over := listed(region, 1 * (x > room_of(region))):
            raise InputError(f"configuration {number} has more units than allowed at {some(over)}")
        found[x.tobytes()] = x
    return list(found.values())


def _society(climber: Climber, trials: Trials, x: Ints, included: Bools) -> Society:
    utilities = []
    for own in x:
        utilities.append(trials.utilities(own)[included])
        if trials is not climber.trials:
            climber.method.progress("Measuring utilities", len(utilities) / len(x))
    return Society(np.array(utilities), climber.demand[included] / climber.demand[included].sum())


def _plan(climber: Climber, unseen: Trials, x: Ints, included: Bools) -> FairPlan:
    region, society = unseen.region, _society(climber, unseen, x, included)
    sites, zones = region.sites.ids, np.array(region.zones.ids, object)[included]
    configurations = [
        Configuration(
            sites={sites[site]: own[site] for site in np.flatnonzero(own)},
            welfare=welfare(utilities, society.demand),
            utilities=dict(zip(zones, utilities, strict=True)),
        )
        for own, utilities in zip(x, society.utilities, strict=True)
    ]
    front = society.front()
    shares, fairest = front[0], society.mix(front[0])
    rota = rota_of(region.settings, [listed(region, own) for own in x], shares)
    warnings = unreached(region) + unused(region, "opening_cost", "relocation_cost", "cover_all")
    if neglected := zones[x.sum(axis=0) @ climber.by_site[:, included] == 0].tolist():
        warnings.append(f"no configuration has a unit within reach of: {some(neglected)}")
    return FairPlan(
        region=region.settings.name,
        model="fair",
        utility=region.settings.fair.utility,
        objective=fairest.welfare.bernoulli_nash,
        gap=society.gap(shares),
        periods=[
            PlanPeriod(name=period.name, sites=configurations[shares.argmax()].sites)
            for period in region.periods
        ],
        open_sites=[sites[site] for site in np.flatnonzero(shares @ x)],
        warnings=warnings,
        configurations=configurations,
        bernoulli_nash=fairest,
        utilitarian=society.mix(society.utilitarian()),
        egalitarian=society.mix(society.egalitarian()),
        front=[society.mix(each) for each in front],
        rota=rota,
        rota_welfare=welfare(unseen.rota_utilities(rota, x, shares)[included], society.demand),
    )
