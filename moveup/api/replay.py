"""Replaying calls under several policies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from moveup.api.build import build, tables_from
from moveup.api.fit import ready_for_lookahead
from moveup.api.load import require_region
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.plans import Plan
from moveup_contracts.policies import AS_IS, BASELINE, POLICIES, known_policy
from moveup_contracts.progress import Progress, quiet
from moveup_contracts.region import Region
from moveup_contracts.tables import Tables
from moveup_contracts.trace import Trace
from moveup_offline.files.trace import read_trace
from moveup_replay.calls import completed, generated_calls
from moveup_replay.records import Records
from moveup_replay.remote import Remote, client_for
from moveup_replay.result import Replay
from moveup_replay.simulate import simulate
from moveup_replay.simulator import Conditions, Simulator
from moveup_replay.untidy_feed import FeedHabits
from moveup_service.engine import RegionMap

DEFAULT_CALLS = 20_000

TraceFiles = str | Path | Sequence[str | Path]


def replay(
    region: Region,
    trace: TraceFiles | None = None,
    *,
    tables: Tables | Plan | str | Path | None = None,
    policies: Sequence[str] | None = None,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    calls: int | None = None,
    seed: int = 0,
    reject_share: float = 0,
    choose_units: bool = False,
    feed: Mapping[str, float] | None = None,
    url: str | None = None,
    token: str | None = None,
    progress: Progress = quiet,
) -> Replay:
    """What each policy would have achieved on a trace's calls, or on generated ones.

    The arguments are the options of `moveup replay`. Without `tables` it builds them.
    """
    require_region(region)
    conditions = Conditions(reject_share, seed, FeedHabits.of(feed) if feed else None, choose_units)
    if choose_units and len(region.priorities) == 1:
        note("--choose-units changes nothing without [[priorities]]: the quickest unit goes")
    names = policies_of(region, policies) if policies else []
    given = calls_for(region, trace, where, since, until, calls, seed, progress)
    region_map, served = RegionMap(region), {}
    if url:
        if tables is not None:
            raise InputError("with --url the service's own tables are used; leave out --tables")
        with client_for(url, token) as client:
            remote = Remote(client)
            if names and remote.policy not in names:
                raise InputError(f"the service runs the policy {remote.policy!r}, not {names[0]!r}")
            tables = remote.tables
            names = names or list(dict.fromkeys([region.baseline, remote.policy]))
            tables.require_fit(region)
            simulator = Simulator(region_map, tables, given, remote, conditions)
            served[remote.policy] = simulator.run(progress, "Replaying through the service")
    elif tables is None:  # a policy is fitted below, and only if it is replayed
        tables = build(region.changed({"policy.name": BASELINE}), progress=progress)
    else:
        tables = tables_from(region, tables, progress)
    names = names or _usual_policies(region, tables)
    tables.note_ignored_rota(region, names)
    # The service's own policy is replayed here too if its moves are to be told from its choices.
    if any(POLICIES[name].fitted and (choose_units or name not in served) for name in names):
        tables = ready_for_lookahead(region, tables, progress)

    def replayed(name: str, choosing: bool) -> Records:
        if name in served and choosing == choose_units:
            return served[name]
        own = replace(conditions, choose_units=choosing)
        return simulate(region, tables, given, name, own, region_map=region_map, progress=progress)

    usual = {n: replayed(n, False) for n in dict.fromkeys([region.baseline, BASELINE, *names])}
    chosen = {name: replayed(name, True) for name in names if choose_units}
    return Replay.of(region, tables, given, conditions, usual, names, trace is None, chosen)


def calls_for(
    region: Region,
    trace: TraceFiles | None,
    where: Sequence[str] = (),
    since: str | None = None,
    until: str | None = None,
    calls: int | None = None,
    seed: int = 0,
    progress: Progress = quiet,
) -> Trace:
    """Calls that are ready to simulate: a file's, or else `calls` generated ones."""
    if seed < 0:
        raise InputError(f"the seed must not be negative, and is {seed}")
    if trace is None:
        if where or since or until:
            raise InputError("--where, --since and --until choose calls from a trace; give one")
        count = DEFAULT_CALLS if calls is None else calls
        return completed(generated_calls(region, count, seed), region, seed)
    if calls is not None:
        raise InputError("--calls is for generated calls; shorten a trace with --since and --until")
    patterns = [where] if isinstance(where, str) else where
    paths = [Path(each) for each in ([trace] if isinstance(trace, str | PathLike) else trace)]
    if not paths:
        raise InputError("the list of trace files is empty")
    return completed(read_trace(paths, region, patterns, since, until, progress), region, seed)


def policies_of(region: Region, asked: Sequence[str] | None = None) -> list[str]:
    """Those asked for, or else all that the region can replay, its baseline first."""
    able = dict.fromkeys([region.baseline, *(name for name in POLICIES if name != AS_IS)])
    names = [asked] if isinstance(asked, str) else list(dict.fromkeys(asked or able))
    if any(known_policy(name) not in able for name in names):
        raise InputError(
            f"the policy {AS_IS} needs to know where the agency's units wait: run `moveup init` "
            "on an export that names its units, or set as_is.habit"
        )
    return names


def _usual_policies(region: Region, tables: Tables) -> list[str]:
    """A policy that takes a while to fit joins only where it is in use."""
    in_use = tables.lookahead or region.settings.policy.kind.fitted
    return [name for name in policies_of(region) if in_use or not POLICIES[name].fitted]
