"""Overrides, settings and units, changed while the service runs."""

import numpy as np
import pytest

from moveup_contracts.policies import POLICIES
from moveup_contracts.wire.base import utc
from moveup_service import views
from moveup_service.store.tokens import Role
from tests.service.kit import NOON_S, ok

pytestmark = pytest.mark.usefixtures("builds_here")


def override(api, kind, hours=2, preview=False, **fields):
    body = {"kind": kind, "end": utc(NOON_S + 3_600 * hours).isoformat(), **fields}
    return api.post("/v1/overrides", json=body, params={"preview": preview})


def at_zone(api, zone):
    return {"lat": api.region.zones.lat.item(zone), "lon": api.region.zones.lon.item(zone)}


def sites_of(api):
    return [unit["site"] for unit in api.read("/v1/state")["units"]]


def park(api, tables, units=4):
    """Units at the sites of their level, the first of which it gives."""
    level, sites = tables.tables[0].levels[units - 1], api.region.sites
    events = [
        api.event(f"U{unit}", site=site, home=site, lat=sites.lat[at], lon=sites.lon[at])
        for unit, (site, at) in enumerate(zip(level, map(sites.index.get, level), strict=True))
    ]
    api.tell(*events)
    return level[0]


def actions(api):
    return [(each["action"], each["by"]) for each in api.read("/v1/actions")["actions"]]


@pytest.mark.parametrize("policy", [name for name in POLICIES if name != "as_is"])
def test_every_policy_empties_a_closed_site_at_once_as_the_preview_said(
    start, sqlite, tables, policy
):
    api = start(sqlite, {"policy.name": policy})
    site = park(api, tables)
    before = api.read("/v1/state")
    foreseen = ok(override(api, "site_closed", site=site, preview=True))
    assert (api.read("/v1/state"), api.read("/v1/overrides")["overrides"]) == (before, [])
    made = ok(override(api, "site_closed", site=site))
    assert made["effect"] == foreseen["effect"] and made["effect"]["moves"]
    assert site not in sites_of(api)
    assert made["effect"]["coverage_after"] == api.read("/v1/state")["expected_coverage"]


def test_tables_follow_an_override_and_the_usual_ones_return_after_it(
    api, start, db, clock, tables
):
    site, other = park(api, tables), start(db)
    made = ok(override(api, "site_closed", site=site, note="flooded"))
    assert other.read("/v1/state")["building"]
    api.build()
    built = other.read("/v1/tables/active")["tables"][0]
    assert site not in {*built["homes"], *np.concatenate(built["levels"])}
    assert [each["id"] for each in start(db).read("/v1/overrides")["overrides"]] == [made["id"]]
    assert site not in sites_of(other)

    clock.now_s += 2 * 3_600
    other.service.keep_time()
    other.build()
    state = api.read("/v1/state")
    assert (state["tables_version"], state["building"], site in sites_of(api)) == (1, None, True)
    assert {("override added", "Ada"), ("override ended", "schedule")} <= {*actions(api)}


def test_an_override_starts_at_its_time_when_events_tell_the_time(start, sqlite, tables):
    api = start(sqlite, clock=None)
    site = park(api, tables)
    later = ok(override(api, "site_closed", site=site, start=utc(NOON_S + 600).isoformat()))
    assert (later["in_force"], site in sites_of(api)) == (False, True)
    api.tell(api.event("X", "off_duty", after_s=599))
    refused = api.post("/v1/events", json=api.event("X", "asleep", after_s=1))
    assert (refused.status_code, site in sites_of(api)) == (422, True)
    moves = api.tell(api.event("X", "off_duty", after_s=1))["moves"]
    assert site in [move["from_site"] for move in moves] and site not in sites_of(api)


def test_a_post_at_an_event_is_used_and_its_move_closes_when_it_goes(start, sqlite, tables, region):
    api = start(sqlite)
    park(api, tables)
    far = at_zone(api, int(region.response_s(region.periods[0]).min(axis=0).argmax()))
    ok(override(api, "extra_demand", calls_per_hour=5, **far))
    post = ok(override(api, "extra_site", site="Stadium", **far))
    move = next(move for move in post["effect"]["moves"] if move["site"] == "Stadium")
    api.build()
    assert "Stadium" in api.read("/v1/tables/active")["tables"][0]["levels"][0]
    assert "Stadium" in sites_of(start(sqlite))
    ok(api.delete(f"/v1/overrides/{post['id']}"))
    assert api.read(f"/v1/moves/{move['id']}")["state"] == "superseded"
    assert {*sites_of(api)} <= {*region.sites.ids}
    assert api.delete(f"/v1/overrides/{post['id']}").status_code == 404


def test_extra_demand_and_a_closed_hospital_reach_the_engine(start, sqlite):
    api = start(sqlite, {"calls.per_hour": 6})
    ok(override(api, "extra_demand", calls_per_hour=2, **at_zone(api, 7)))
    ok(override(api, "hospital_closed", hospital=api.region.hospitals.ids[0]))
    with api.service.reading() as turn:
        (usual,), (now,) = api.region.periods, turn.engine.region.periods
    assert now.demand[7] == pytest.approx((6 * usual.demand[7] + 2) / 8)
    assert now.busy_fraction == pytest.approx(usual.busy_fraction * 8 / 6)
    assert turn.engine.region.hospitals.ids == api.region.hospitals.ids[1:]


def test_overrides_that_make_no_sense_are_refused_by_name(start, sqlite, region):
    api, here = start(sqlite), {"lat": region.zones.lat[0], "lon": region.zones.lon[0]}
    for site in region.sites.ids[1:]:
        ok(override(api, "site_closed", site=site))
    ok(override(api, "extra_site", site="Fair", **here))
    for kind, fields, cause in [
        ("site_closed", {"site": "S99"}, "site: unknown site 'S99'"),
        ("site_closed", {"site": "Fair"}, "end the override o-8"),
        ("site_closed", {"site": region.sites.ids[0]}, "the last"),
        ("site_closed", {"site": "S2", "hours": -1}, "end: must be after"),
        ("site_closed", {"site": "S2", "until": "noon"}, "until"),
        ("hospital_closed", {"hospital": "Nowhere"}, "unknown hospital"),
        ("extra_site", {"site": "S2", **here}, "already"),
        ("extra_site", {"site": "Fair", **here}, "already"),
        ("extra_demand", {"lat": 0, "lon": 0, "calls_per_hour": 1}, "lat: 0.0, 0.0 is"),
        ("extra_demand", {"calls_per_hour": -1, **here}, "calls_per_hour"),
        ("parade", {}, "kind: "),
    ]:
        refused = override(api, kind, **fields)
        assert (refused.status_code, cause in refused.json()["detail"]) == (422, True), refused.text
    assert [each["field"] for each in override(api, "site_closed").json()["errors"]] == ["site"]


@pytest.mark.parametrize("by_time", [True, False])
def test_the_usual_tables_return_with_the_end_of_an_override(start, sqlite, tables, clock, by_time):
    api = start(sqlite)
    ok(override(api, "site_closed", site=park(api, tables)))
    api.build()
    assert api.read("/v1/state")["tables_version"] == 2
    if by_time:
        clock.now_s += 7_200
        api.service.keep_time()
    else:
        ok(api.delete("/v1/overrides/o-1"))
    state = api.read("/v1/state")
    assert (state["tables_version"], state["building"]) == (1, None)


def test_settings_change_on_every_replica_until_the_files_change_them(api, start, db, tables):
    park(api, tables)
    other, patch = start(db), {"policy": {"threshold": 2}, "crew": {"max_per_shift": 3}}
    ok(api.patch("/v1/settings?preview=true", json=patch))
    assert other.read("/v1/state")["threshold"] is None
    assert ok(api.patch("/v1/settings", json=patch))["policy"]["threshold"] == 2
    assert other.read("/v1/state")["threshold"] == 2
    ok(other.patch("/v1/settings", json={"policy": {"name": "dmexclp"}}))
    assert start(db).read("/v1/state")["policy"] == "dmexclp"
    assert ("settings changed", "Ada") in actions(api)
    restarted = start(db, {"policy.threshold": 5}).read("/v1/settings")
    assert restarted["policy"]["threshold"] == 5
    assert restarted["changed"] == ["policy.name", "crew.max_per_shift"]


def test_a_higher_k_holds_before_its_tables_are_built(start, sqlite):
    api = start(sqlite, {"policy.threshold": 3}, tables=None)
    ok(api.patch("/v1/settings", json={"policy": {"threshold": 6}}))
    assert api.read("/v1/state")["threshold"] == 6
    api.build()
    assert len(api.read("/v1/tables/active")["tables"][0]["levels"]) == 6


@pytest.mark.parametrize(
    "patch, cause",
    [
        ({"policy": {"treshold": 3}}, "'threshold'"),
        ({"policy": {"name": "best"}}, "policy.name"),
        ({"policy": {"threshold": 2, "rest_s": -1}}, "policy.rest_s"),
        ({"crew": {"forbidden_sites": {"A": ["S99"]}}}, "S99"),
        ({"feed": {"secret": "x"}}, "feed"),
    ],
)
def test_a_bad_setting_changes_nothing(start, sqlite, patch, cause):
    api = start(sqlite)
    refused = api.patch("/v1/settings", json=patch)
    assert (refused.status_code, cause in refused.json()["detail"]) == (422, True), refused.text
    assert api.read("/v1/settings")["changed"] == []


def test_changes_take_a_role(start, sqlite):
    api = start(sqlite)
    api.headers.update(api.bearer(Role.DISPATCHER))
    assert api.patch("/v1/settings", json={}).status_code == 403
    assert override(api, "site_closed", site="S1").is_success
    api.headers.update(api.bearer(Role.VIEWER))
    for path in ("/v1/overrides/o-1", "/v1/units/A"):
        assert api.delete(path).status_code == 403


def test_a_removed_unit_is_gone_everywhere_and_its_history_stays(api, start, db):
    other, move = start(db), api.free("A/1", zone=59)
    seen = other.read("/v1/state")["sequence"]
    assert ok(api.delete("/v1/units/A%2F1"))["level"] == 0
    assert other.read("/v1/state")["units"] == start(db).read("/v1/state")["units"] == []
    assert views.change_since(other.service.replica, seen).removed == ["A/1"]
    assert api.read(f"/v1/moves/{move['id']}")["state"] == "superseded"
    assert api.delete("/v1/units/A%2F1").status_code == 404
    assert ("unit removed", "Ada") in actions(api)


def test_the_last_site_that_the_tables_may_use_cannot_be_closed(start, sqlite, region):
    only, *others = region.sites.ids
    api = start(sqlite, region=region.changed({"table.forbidden_sites": others}))
    refused = override(api, "site_closed", site=only)
    assert refused.status_code == 422 and "the last" in refused.text
