"""The nightly build."""

import time
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from sqlalchemy import update

from benchmarks.served import wait_for
from moveup.api.service_builds import next_tables
from moveup_contracts.progress import quiet
from moveup_contracts.settings import parse_settings
from moveup_contracts.tables import Table, Tables
from moveup_contracts.week import DAY_S
from moveup_contracts.wire.admin import BuildOutcome
from moveup_contracts.wire.base import utc
from moveup_offline.files.trace import read_trace, write_trace
from moveup_replay import nightly_gate
from moveup_replay.calls import generated_calls
from moveup_service.nightly.child_process import ChildProcess, JobFailed
from moveup_service.nightly.rebuild import CallSource, Verdict, Workshop, rebuild
from moveup_service.nightly.schedule import Nightly, last_night
from moveup_service.store import builds, schema
from tests.service.kit import metric, ok

CROWDED = Tables(
    tables=[Table(period="all", levels=[["S8"] * free for free in range(1, 9)], homes=["S8"] * 8)]
)


@pytest.fixture(scope="module")
def history(region, tmp_path_factory):
    path = tmp_path_factory.mktemp("history") / "calls.csv"
    write_trace(path, generated_calls(region, 2_000), region)
    return CallSource("", path)


def ended_build(api):
    def ended():
        found = api.read("/v1/tables")["builds"]
        return found and found[0]["outcome"] != "running" and found[0]

    return wait_for(ended)


@pytest.mark.parametrize("month, day", [(3, 27), (10, 23)])
def test_each_date_has_one_night_when_the_clocks_skip_or_repeat_its_time(month, day):
    settings = parse_settings({"time_zone": "Europe/Amsterdam", "nightly": {"at": "02:30"}})
    start_s = datetime(2026, month, day, 12, tzinfo=UTC).timestamp()
    seen = [last_night(settings, start_s + step * 600)[0] for step in range(4 * 144)]
    assert seen == sorted(seen)
    assert list(Counter(seen)) == [f"2026-{month:02}-{day + later}" for later in range(5)]


def test_a_night_is_built_once_across_replicas_and_restarts(start, db, clock, builds_here):
    runs = []

    def replica():
        def builder(region, active, now_s, progress):
            runs.append(now_s)
            return Verdict(BuildOutcome.SKIPPED, "")

        return Nightly(start(db).service, builder)

    clock.now_s = time.time()
    replicas = [replica(), replica()]
    for nights in range(3):
        for each in (*replicas, replica()):
            each.run_if_due()
        assert len(runs) == nights
        clock.now_s += DAY_S


def test_a_build_whose_replica_died_is_taken_up_when_its_lease_ends(api, clock, builds_here):
    clock.now_s = time.time() + DAY_S
    database, settings = api.service.database, api.region.settings
    with database.writing() as connection:
        assert builds.claim(connection, settings.name, last_night(settings, clock.now_s)[0])
    survivor = Nightly(api.service, lambda *_: Verdict(BuildOutcome.LIVE, "", CROWDED))
    survivor.run_if_due()
    assert api.read("/v1/tables")["active"] == 1
    with database.writing() as connection:
        connection.execute(update(schema.builds).values(alive_s=time.time() - builds.LEASE_S))
    survivor.run_if_due()
    assert api.read("/v1/tables")["active"] == 2


@pytest.mark.parametrize(
    "meanwhile, outcome", [(None, "worse"), ("pin", "held"), ("upload", "held")]
)
def test_a_candidate_that_may_not_go_live_is_only_kept(
    api, clock, builds_here, tables, meanwhile, outcome
):
    def builder(*_):
        if meanwhile == "pin":
            ok(api.post("/v1/tables/versions/1/pin"))
        elif meanwhile == "upload":
            ok(api.put("/v1/tables/active", content=tables.model_dump_json()))
        return Verdict(BuildOutcome.LIVE if meanwhile else BuildOutcome.WORSE, "", CROWDED)

    clock.now_s = time.time() + DAY_S
    Nightly(api.service, builder).run_if_due()
    build = ended_build(api)
    assert build["outcome"] == outcome
    assert api.read("/v1/tables/active") == tables.model_dump(mode="json")
    assert api.read(f"/v1/tables/versions/{build['version']}") == CROWDED.model_dump(mode="json")


def test_the_gate_stops_worse_tables_on_calls_that_they_were_not_built_from(
    region, tables, history
):
    seen, compare = {}, nightly_gate.compare_tables

    def candidate(region, near, calls):
        seen["built"] = calls.time_s
        return CROWDED

    def comparing(region, candidate, active, calls):
        seen["judged"] = calls.time_s
        return compare(region, candidate, active, calls)

    workshop = Workshop(
        lambda path: read_trace(path, region), lambda region, _: region, candidate, comparing
    )
    assert rebuild(region, history, tables, 0, workshop).outcome is BuildOutcome.WORSE
    assert seen["built"].max() < seen["judged"].min()
    assert np.ptp(seen["judged"]) == pytest.approx(7 * DAY_S, rel=0.02)


def test_new_tables_follow_the_demand_of_the_trace(region, tables, tmp_path):
    site = next(site for site in region.sites.ids if site != tables.tables[0].levels[0][0])
    period = region.periods[0]
    near = region.response_s(period)[region.sites.index[site]] < 400
    shifted = replace(region, zones=replace(region.zones, demand=near + 1e-9))
    write_trace(tmp_path / "calls.csv", generated_calls(shifted, 2_000), region)
    verdict = next_tables(CallSource("", tmp_path / "calls.csv"), region, CROWDED, 0, quiet)
    first = region.sites.index[verdict.candidate.tables[0].levels[0][0]]
    assert (region.response_s(period)[first, near] <= 720).all()


def test_a_rebuild_learns_from_the_services_own_log_and_goes_live(start, db, clock, region):
    history = CallSource(db, None)
    api = start(db, {"nightly.min_calls": 100}, tables=CROWDED, history=history, clock=None)
    assert next_tables(history, api.region, CROWDED, 0, quiet).outcome is BuildOutcome.SKIPPED
    calls = generated_calls(region, 120)
    reports = [
        api.event(f"U{call % 8}", status, int(zone), time=utc(time_s + after_s).isoformat())
        for call, (time_s, zone) in enumerate(zip(calls.time_s, calls.zone, strict=True))
        for status, after_s in (("dispatched", 0), ("on_scene", 5), ("available", 10))
    ]
    with api:
        api.tell(*reports)
        assert api.post("/v1/tables/rebuild").status_code == 202
        assert api.post("/v1/tables/rebuild").status_code == 409
        build = ended_build(api)
    assert (build["outcome"], api.read("/v1/tables")["active"]) == ("live", 2), build
    with api.service.reading() as turn:
        assert not np.allclose(turn.engine.region.periods[0].demand, region.periods[0].demand)


@pytest.mark.parametrize(
    "settings, cause", [({}, "gone.csv"), ({"nightly.timeout_s": 0.01}, "longer")]
)
def test_a_failed_build_leaves_the_tables_and_shows_in_the_metrics(
    start, sqlite, tmp_path, settings, cause
):
    with start(sqlite, settings, history=CallSource(sqlite, tmp_path / "gone.csv")) as api:
        assert metric(api, "moveup_last_build_failed") == 0
        ok(api.post("/v1/tables/rebuild"))
        assert cause in ended_build(api)["detail"]
        assert metric(api, "moveup_last_build_failed") == 1
        assert api.read("/v1/tables")["active"] == 1


def test_a_job_that_crashes_or_is_killed_is_an_error_here():
    with pytest.raises(JobFailed, match="TypeError"):
        ChildProcess(len).future.result()
    doomed = ChildProcess(repr)
    doomed.kill()
    with pytest.raises(JobFailed, match="code -9"):
        doomed.future.result()
