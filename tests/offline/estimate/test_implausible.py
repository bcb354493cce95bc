"""What `init` says of the columns that it read, and of values that cannot be right."""

import json
from datetime import timedelta

import pytest

from tests.offline.files.exports import FIRST, calls, export
from tests.offline.files.test_columns import USUAL

SITES = "OBJECTID,Station No,X,Y\n1,14,5.0,52.0\n2,3,5.1,52.05\n"


@pytest.fixture
def init(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "calls.csv").write_text(text)
        (tmp_path / "sites.csv").write_text(SITES)
        files = tmp_path / "calls.csv", "--sites", tmp_path / "sites.csv", "--out", tmp_path / "out"
        return cli("init", *files, "--time-zone", "W. Europe Standard Time", *options)

    return run


def test_the_columns_of_every_file_are_reported(init, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "units.csv").write_text("Unit,Base,Medic\x1b[2J\nA0,14,Kim\nA1,3,Lee\n")
    text = export(f"{USUAL}; Remark=text")
    summary = json.loads(init(text, "--json").out)
    read = summary["columns"]
    assert (read["calls"]["taken"]["time"], read["calls"]["ignored"]) == ("Received", ["Remark"])
    assert (read["sites"]["taken"]["id"], read["sites"]["ignored"]) == ("Station No", ["OBJECTID"])
    assert read["units"]["taken"] == {"id": "Unit", "home": "Base"}
    assert (summary["hospitals"], summary["implausible"]) == (0, [])
    printed = init(text).out
    assert "columns.sites.id" in printed
    assert r"Ignored in the units: Medic\x1b[2J" in printed


@pytest.mark.parametrize(
    ("change", "key"),
    [
        (lambda call: {"call": call["call"] - timedelta(hours=12)}, "response.dispatch_s"),
        (lambda _: {"left": None, "delivered": None}, "calls.transport_fraction"),
    ],
)
def test_an_implausible_value_is_remarked_on_where_it_is_written(init, tmp_path, change, key):
    result = init(export(USUAL, rows=[call | change(call) for call in calls()]), "--json")
    assert key in json.loads(result.out)["implausible"]
    assert f"{key} was measured as" in result.err
    lines = (tmp_path / "out" / "moveup.toml").read_text().splitlines()
    assert "IMPLAUSIBLE" in next(line for line in lines if line.startswith(key.split(".")[1]))


@pytest.mark.parametrize(("quiet_hour", "warns"), [(2, False), (9, True)])
def test_a_quiet_day_and_a_busy_night_suggest_another_time_zone(init, quiet_hour, warns):
    times = (FIRST + timedelta(minutes=5 * step) for step in range(1_400))
    rows = [{"call": at, "lat": 52, "lon": 5} for at in times if not 0 <= at.hour - quiet_hour < 5]
    result = init(export("time=call; lat=lat; lon=lon", rows=rows), "--json")
    assert ("input.time_zone" in result.err) == warns
