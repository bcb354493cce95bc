"""What a start keeps, what it builds, and what it refuses."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest

import moveup
from benchmarks.served import wait_for
from moveup.api import serve as wiring
from moveup_contracts.errors import InputError
from moveup_contracts.lookahead import Lookahead
from moveup_contracts.tables import Table, Tables
from moveup_contracts.week import DAY_S
from moveup_contracts.wire.admin import BuildOutcome
from moveup_service import engine_factory
from moveup_service.engine import SHADOW, Engine
from moveup_service.learnt import Learnt
from moveup_service.nightly.rebuild import Verdict
from moveup_service.nightly.schedule import Nightly
from tests.service.kit import ok

pytestmark = pytest.mark.usefixtures("builds_here")


def warned(logs, words):
    return any(words in line["event"] for line in logs if line["log_level"] == "warning")


def test_a_start_builds_only_for_what_shapes_the_tables_and_advises_meanwhile(start, sqlite):
    start(sqlite, tables=None).free("A")
    for settings in ({}, {"feed.preset": "fms"}, {"policy.rest_s": 5, "crew.min_gap_s": 9}):
        assert start(sqlite, settings, tables=None).read("/v1/state")["building"] is None
    api = start(sqlite, {"fleet.busy_fraction": 0.5}, tables=None)
    assert api.free("B") and api.read("/v1/state")["building"]
    api.build()
    assert [each["source"] for each in api.read("/v1/tables")["versions"]] == ["start", "start"]
    ok(api.post("/v1/tables/rollback"))
    api.build()
    assert api.read("/v1/tables")["active"] == 1


def test_with_no_tables_yet_it_advises_and_says_so(start, sqlite, monkeypatch):
    monkeypatch.setattr(wiring.Upkeep, "wait_for_first", lambda *_: None)
    api = start(sqlite, tables=None)
    assert api.get("/readyz").is_success and api.get("/metrics").is_success and api.free("A")
    state = api.read("/v1/state")
    assert (state["tables_version"], "tables" in state["building"]) == (0, True)
    api.build()
    assert api.read("/v1/state")["tables_version"] == 1


def test_another_policy_advises_while_the_look_ahead_compiles(start, sqlite, tables, monkeypatch):
    compiled = threading.Event()

    def slow_engine(region, *arguments, **options):
        assert region.settings.policy.name != "lookahead" or compiled.wait(30)
        return Engine(region, *arguments, **options)

    monkeypatch.setattr(engine_factory, "Engine", slow_engine)
    monkeypatch.setattr(wiring, "_COMPILE_S", 0)
    fitted = tables.model_copy(update={"lookahead": Lookahead()})
    api = start(sqlite, {"policy.name": "lookahead"}, tables=fitted, hurried=True)
    assert api.free("A")
    api.build()
    state = api.read("/v1/state")
    assert (state["policy"], "compiled" in state["building"]) == ("dmexclp", True)
    compiled.set()
    wait_for(lambda: not api.service.replica.factory.compiling)
    api.build()
    state = api.read("/v1/state")
    assert (state["policy"], state["building"], state["level"]) == ("lookahead", None, 1)


def test_a_fit_comes_later_and_a_failed_one_is_an_alert(start, sqlite, monkeypatch):
    def fit(region, tables, progress):
        if region.settings.policy.moves_per_day == 3:
            raise InputError("no calls")
        return tables.model_copy(update={"lookahead": Lookahead(price=1)})

    monkeypatch.setattr(wiring, "fitted_tables", fit)
    api = start(sqlite, {"policy.name": "lookahead"})
    assert "fit" in api.read("/v1/state")["building"]
    api.build()
    (alert,) = api.read("/v1/state")["alerts"]
    assert (alert["kind"], "no calls" in alert["text"]) == ("build_failed", True)
    api = start(sqlite, {"policy.name": "lookahead", "policy.moves_per_day": 2})
    api.build()
    assert api.read("/v1/tables/active")["lookahead"]["price"] == 1
    assert api.post("/v1/tables/rollback").status_code == 409


@pytest.mark.parametrize("outcome", [BuildOutcome.LIVE, BuildOutcome.UNCHANGED])
def test_what_a_night_learnt_outlasts_new_settings_but_not_new_demand(
    start, sqlite, region, tables, clock, logs, outcome
):
    def with_calls_in(zone):
        demand = np.eye(len(region.zones))[zone]
        return replace(region, zones=replace(region.zones, demand=demand))

    def coverage(api):
        shares = [zone["demand"] for zone in api.read("/v1/console/map")["zones"]]
        return int(np.argmax(shares)), api.read("/v1/state")["expected_coverage"]

    site = tables.tables[0].levels[0][0]
    zone = int(region.sites.node[region.sites.index[site]])
    learnt = Learnt.between(region, with_calls_in(zone).changed({"fleet.busy_fraction": 0.1}))
    clock.now_s = time.time() + DAY_S
    api = start(sqlite, tables=None)
    api.free("A")
    candidate = tables if outcome is BuildOutcome.LIVE else None
    Nightly(api.service, lambda *_: Verdict(outcome, "", candidate, learnt)).run_if_due()
    assert coverage(api) == (zone, pytest.approx(0.9))
    restarted = start(sqlite, {"policy.switch_s": 9, "policy.threshold": 5}, tables=None)
    restarted.build()
    assert coverage(restarted) == (zone, pytest.approx(0.9))
    assert coverage(start(sqlite, {"fleet.busy_fraction": 0.2}))[1] == pytest.approx(0.8)
    assert coverage(start(sqlite, region=with_calls_in(zone + 1)))[0] == zone + 1
    assert warned(logs, "new demand")


def test_tables_without_levels_are_refused_where_the_policy_needs_them(start, sqlite):
    homes = Tables(tables=[Table(period="all", levels=[], homes=["S1"] * 8)])
    with pytest.raises(InputError, match="no levels"):
        start(sqlite, tables=homes)
    refused = start(sqlite).put("/v1/tables/active", content=homes.model_dump_json())
    assert (refused.status_code, "no levels" in refused.text) == (422, True)
    api = start(sqlite, {"policy.name": "static"}, tables=homes)
    assert api.free("A")["site"] == "S1"
    ok(api.patch("/v1/settings", json={"policy": {"name": "table"}}))
    api.build()
    assert api.read("/v1/tables/active")["tables"][0]["levels"]


def test_a_dropped_pin_and_a_new_log_draw_a_warning(start, sqlite, region, logs):
    ok(start(sqlite).post("/v1/tables/versions/1/pin"))
    assert not warned(logs, "empty log")
    renamed = replace(region.sites, ids=tuple(f"new {site}" for site in region.sites.ids))
    api = start(sqlite, region=replace(region, sites=renamed), tables=None)
    assert not api.read("/v1/tables")["pinned"] and warned(logs, "pin on the tables is dropped")
    start(sqlite, {"name": "Demo"})
    assert warned(logs, "empty log")


@pytest.mark.parametrize("trial", [{"mode": SHADOW}, {"clock": None}])
def test_a_trial_may_go_live_but_not_the_other_way_round(start, db, trial):
    start(db, **trial)
    start(db, **trial)
    start(db)
    with pytest.raises(InputError, match="live service"):
        start(db, **trial)


def test_a_location_plan_gets_its_tables_once_and_its_closed_sites_stay_closed(
    start, sqlite, region
):
    plan = moveup.locate(region.changed({"locate.max_sites": 3}))
    api = start(sqlite, tables=plan)
    closure = {"kind": "site_closed", "site": plan.open_sites[0], "end": "2100-01-01T00:00:00Z"}
    assert start(sqlite, tables=plan).read("/v1/state")["tables_version"] == 1
    ok(api.post("/v1/overrides", json=closure))
    api.build()
    (table,) = api.read("/v1/tables/active")["tables"]
    assert {*np.concatenate(table["levels"])} == {*plan.open_sites[1:]}
