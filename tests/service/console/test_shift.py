"""The simulated shift, and `moveup demo --serve`."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect
from starlette.testclient import TestClient

from moveup.api.build import build
from moveup.api.replay import calls_for
from moveup.api.serve import service_for
from moveup.api.training import training
from moveup_contracts.events import Event, Status
from moveup_offline.files.region import write_region
from moveup_offline.files.trace import write_trace
from moveup_replay.simulate import simulate
from moveup_replay.training_shift import ANSWER_S, TrainingShift
from moveup_service import views
from tests.service.console.room import PATIENCE_S, county


def shift_of(database, calls=40, speed=600, **settings):
    region = county(**settings)
    tables = build(region)
    shift = TrainingShift(region, tables, calls_for(region, None, calls=calls), speed)
    shift.begin(service_for(shift.region, database, tables, clock=lambda: shift.now_s))
    return shift


def state(shift):
    return views.state(shift.room.replica)


def first_move(shift):
    while not (moves := state(shift).moves):
        shift.advance(0.1)
    return moves[0]


def position(shift, unit):
    return next((each.lat, each.lon) for each in state(shift).units if each.id == unit)


def site_position(shift, site):
    sites = shift.room.region.sites
    return sites.lat[sites.index[site]], sites.lon[sites.index[site]]


def test_time_passes_at_the_chosen_speed_and_not_while_paused(database):
    shift = shift_of(database, speed=7)
    start_s = shift.now_s
    shift.advance(10)
    shift.pace.paused = True
    shift.advance(10)
    shift.pace.paused, shift.pace.speed = False, 20
    shift.advance(2)
    assert shift.now_s - start_s == pytest.approx(7 * 10 + 20 * 2)


def test_a_trainee_has_time_to_answer_at_any_speed_and_the_crew_waits(database):
    shift = shift_of(database, speed=3_600, calls__per_hour=0.2)
    move = first_move(shift)
    where = position(shift, move.unit)
    shift.advance(ANSWER_S - 1)
    assert [each.id for each in state(shift).moves] == [move.id]
    assert position(shift, move.unit) == where


@pytest.mark.parametrize("accept", [True, False])
def test_a_crew_drives_only_if_its_move_is_accepted(database, accept):
    shift = shift_of(database, calls__per_hour=0.2, policy__rest_s=7_200)
    move = first_move(shift)
    where = position(shift, move.unit)
    shift.room.answer(move.id, accept, "Trainee")
    shift.advance((move.drive_s + 60) / shift.pace.speed)
    expected = site_position(shift, move.site) if accept else where
    assert position(shift, move.unit) == pytest.approx(expected)


def test_units_that_are_stood_down_take_no_call_until_they_are_back(database):
    shift = shift_of(database, calls__per_hour=20)

    def set_all(status):
        events = [
            (f"{u.id} {status}", Event(u.id, shift.now_s, status)) for u in state(shift).units
        ]
        shift.room.take(events, "Trainee")

    set_all(Status.OUT_OF_SERVICE)
    shift.advance(2)
    assert shift.pace.calls == 0
    set_all(Status.AVAILABLE)
    shift.advance(0.1)
    assert shift.pace.calls > 0


def test_a_trainee_who_accepts_everything_scores_what_the_replay_does(database):
    shift = shift_of(database, calls=30, policy__auto_accept=True, calls__per_hour=8)
    while not shift.pace.over:
        shift.advance(1)
        assert not any(unit.stale for unit in state(shift).units)
    region = shift.room.region
    replayed = simulate(region, build(region), calls_for(region, None, calls=30))
    assert shift.pace.calls == 30
    assert shift.pace.on_time == np.sum(replayed.response_s <= region.standard.limit_s) < 30


def test_practice_refuses_a_post_that_its_crews_could_not_find():
    region = county()
    post = {"kind": "extra_site", "site": "Fair", "end": "2100-01-01T00:00:00Z"}
    post |= {"lat": region.zones.lat[0], "lon": region.zones.lon[0]}
    with training(region, build(region), calls_for(region, None, calls=5), 1) as (app, token):
        client = TestClient(app, headers={"Authorization": f"Bearer {token}"})
        assert "simulated" in client.post("/v1/overrides", json=post).json()["detail"]


def test_practice_never_reaches_the_real_cad(database):
    webhook = {"url": "http://127.0.0.1:9/moves", "secret": "env:NOT_SET"}
    shift = shift_of(database, webhooks=[webhook], feed__secret="env:NOT_SET")
    assert shift.room.replica.queues == []


@contextmanager
def demo(folder, *arguments):
    command = [sys.executable, "-m", "moveup", "demo", *arguments, "--serve", "--port=0", "--json"]
    environment = os.environ | {"TMPDIR": str(folder)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=folder, env=environment) as process:
        try:
            yield json.loads(b"".join(process.stdout.readline() for _ in range(4)))["sign_in"]
        finally:
            process.terminate()
            assert process.wait(PATIENCE_S) == 0


def test_the_demo_serves_any_region_and_trace_and_leaves_nothing_behind(tmp_path, visit):
    region, scratch = county(name="Home County", policy__name="table"), tmp_path / "scratch"
    write_region(tmp_path / "region", region)
    write_trace(tmp_path / "calls.csv", calls_for(region, None, calls=200), region)
    scratch.mkdir()
    with demo(scratch, tmp_path / "region", tmp_path / "calls.csv", "--speed=1") as link:
        page = visit(link)
        expect(page.locator("#region-name")).to_have_text("Home County")
        page.get_by_label("Speed").select_option("600×")
        expect(page.locator("#shift-note")).to_have_text("Slowed to 10× while a move waits")
        page.get_by_role("button", name="Pause").click()
        expect(page.locator("#shift-note")).to_have_text("Paused")
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--speed", "0"], "speed"),
        (["--speed", "nan"], "speed"),
        (["--report", "r.html"], "--report"),
        (["--where", "a=b"], "trace"),
    ],
)
def test_a_demo_that_cannot_be_served_says_why(cli, arguments, cause):
    ran = cli("demo", "--serve", "--port=0", "--set", "policy.name=table", *arguments)
    assert (ran.code, cause in ran.err) == (2, True), ran.err
