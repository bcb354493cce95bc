"""Versions of the tables."""

import pytest

from tests.service.kit import ok


@pytest.fixture
def other(tables):
    """Tables that post a single free unit elsewhere."""
    changed = tables.model_copy(deep=True)
    first = changed.tables[0].levels[0]
    first[0] = "S1" if first[0] != "S1" else "S2"
    return changed


def upload(api, tables):
    return ok(api.put("/v1/tables/active", content=tables.model_dump_json()))


def test_the_active_tables_are_as_build_prints_them(api, tables):
    assert api.read("/v1/tables/active") == tables.model_dump(mode="json")


def test_uploaded_tables_move_units_at_once_on_every_replica(api, start, db, other):
    second = start(db)
    api.free("A", zone=59)
    assert upload(api, other)["active"] == 2
    assert second.unit("A")["site"] == other.tables[0].levels[0][0]
    assert second.read("/v1/tables/active") == other.model_dump(mode="json")


def test_tables_that_do_not_fit_get_422(api, other):
    other.tables[0].homes[0] = "S99"
    refused = api.put("/v1/tables/active", content=other.model_dump_json())
    assert (refused.status_code, "S99" in refused.text) == (422, True)
    assert len(api.read("/v1/tables")["versions"]) == 1


def test_rolling_back_retraces_the_versions_that_were_in_force(api, tables, other):
    upload(api, other)
    upload(api, tables)
    assert [ok(api.post("/v1/tables/rollback"))["active"] for _ in range(2)] == [2, 1]
    assert api.post("/v1/tables/rollback").status_code == 409
    assert api.read("/v1/tables/versions/2") == other.model_dump(mode="json")
    assert api.post("/v1/tables/versions/9/pin").status_code == 404


def test_a_restart_keeps_the_active_tables_unless_it_is_given_new_ones(api, start, db, other):
    upload(api, other)
    assert start(db).read("/v1/tables")["active"] == 2
    assert start(db, tables=other).read("/v1/tables")["active"] == 3


def test_pinned_tables_outlast_a_restart_with_new_ones(api, start, db, other):
    assert ok(api.post("/v1/tables/versions/1/pin"))["pinned"]
    assert start(db, tables=other).read("/v1/tables")["active"] == 1
    ok(api.post("/v1/tables/unpin"))
    assert start(db, tables=other).read("/v1/tables")["active"] == 2
