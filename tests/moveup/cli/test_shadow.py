import csv
from datetime import datetime

import pytest

from moveup.api.serve import service_for
from moveup_contracts.events import Event, Status
from moveup_offline.files.region import write_region
from moveup_offline.files.tables import write_tables
from moveup_service.store.migrations import opened
from tests.service.engine.towns import MONDAY, dispatched, freed, nested, parked, position, road

TABLES = nested([3, 1, 4])
HEADER = "id,time,zone,unit,dispatched,on_scene,available"
RESPONSES = [
    ("1", "10:00", "Z0", "=A", "10:00", "10:04", "10:30"),
    ("2", "11:00", "Z1", "=A", "11:00", "11:10", "11:30"),
    ("3", "12:00", "Z2", "=A", "12:00", "12:15", "12:30"),
]


def export(tmp_path, responses=RESPONSES):
    lines = [
        ",".join(f"2024-01-01 {cell}:00" if ":" in cell else cell for cell in row)
        for row in responses
    ]
    (path := tmp_path / "export.csv").write_text("\n".join([HEADER, *lines]))
    return path


@pytest.fixture
def shadow(cli, tmp_path):
    write_region(tmp_path / "road", road())
    write_tables(tables := tmp_path / "tables.json", TABLES)
    return lambda *arguments: cli("shadow", tmp_path / "road", "--tables", tables, *arguments)


@pytest.fixture
def log(tmp_path):
    """A dispatcher accepts the first return, and posts the unit elsewhere after its next call."""
    with opened(str(path := tmp_path / "log.db")) as database:
        service = service_for(road(), database, TABLES, clock=None)

        def tell(event):
            return service.take([(f"{event.time_s}", event)], "cad")[0].moves

        service.answer(tell(freed("A", 0.4))[0].id, True, "Ada")
        tell(dispatched("A", MONDAY + 1_000))
        tell(Event("A", MONDAY + 1_400, Status.ON_SCENE, *position(0.6)))
        tell(freed("A", 0.6, MONDAY + 2_000))
        tell(Event("A", MONDAY + 2_060, site="S0"))
        tell(parked("A", 0, MONDAY + 2_100))
    return path


def test_a_unit_without_a_home_waits_as_far_from_its_next_call_as_its_trip_took(shadow, tmp_path):
    result = shadow(export(tmp_path), "--json").json
    assert result["source"] == "export"
    assert result["late"]["calls"] == 2
    assert {(move["site"], move["fate"]) for move in result["moves"]} == {("S3", "unknown")}
    # Two hops from Z1 is S3, and three from Z2 is S5.
    # 30 minutes at S3 cover 3 zones, and 30 at S5 cover 2, each half of the time.
    assert result["coverage"]["without_advice"] == pytest.approx((3 + 2) / 6 / 2 / 4)
    assert result["coverage"]["with_advice"] == pytest.approx((3 + 3) / 6 / 2 / 4)
    assert result["late"]["while_advice_open"] == 1
    assert result["late"]["advice_would_cover"] is None


def test_a_unit_with_a_home_goes_back_there(shadow, tmp_path):
    (tmp_path / "road" / "units.csv").write_text("id,home\n=A,S0\n")
    result = shadow(export(tmp_path), "--json").json
    assert result["coverage"]["without_advice"] == pytest.approx((2 + 2) / 6 / 2 / 4)
    assert result["late"] == {"calls": 2, "while_advice_open": 2, "advice_would_cover": 1}


def test_what_rests_on_the_guess_is_labelled_an_estimate(shadow, tmp_path):
    lines = shadow(export(tmp_path)).out.splitlines()
    labelled = {line.split("  ")[0] for line in lines if line.rstrip().endswith(" estimate")}
    assert {"Coverage with the advice", "Relocations advised"} <= labelled
    assert "Late calls" not in labelled
    assert any("no positions for free units" in line for line in lines)


def test_the_advice_is_written_as_text_that_no_spreadsheet_runs(shadow, tmp_path):
    shadow(export(tmp_path), "--out", tmp_path / "advice.csv", "--report", tmp_path / "a.html")
    rows = list(csv.DictReader((tmp_path / "advice.csv").read_text().splitlines()))
    assert {(row["unit"], row["site"]) for row in rows} == {("'=A", "S3")}
    assert "is a guess" in (tmp_path / "a.html").read_text()


def test_responses_that_overlap_or_lack_a_time_or_a_unit_are_still_followed(shadow, tmp_path):
    untidy = [
        ("4", "12:10", "Z1", "=A", "12:10", "", ""),
        ("5", "12:20", "Z1", "", "12:20", "12:22", "12:50"),
        ("6", "13:00", "Z1", "B", "", "13:03", "13:20"),
    ]
    result = shadow(export(tmp_path, RESPONSES + untidy), "--json").json
    assert result["calls"] == 6
    assert "name no unit" in " ".join(result["assumptions"])
    assert "no end" in " ".join(result["assumptions"])


def test_calls_without_units_are_refused_with_the_command_that_takes_them(shadow, tmp_path):
    (calls := tmp_path / "calls.csv").write_text("time,zone\n2024-01-01 10:00,Z0\n")
    ran = shadow(calls)
    assert ran.code == 2
    assert "calls.csv" in ran.err and "moveup replay" in ran.err


@pytest.mark.parametrize(
    "arguments", [(), ("a.csv", "--db", "b.db"), ("--db", "b", "--where", "a=b")]
)
def test_it_takes_an_export_or_a_log_but_not_both(shadow, arguments):
    ran = shadow(*arguments)
    assert ran.code == 2 and "either" in ran.err


def test_the_log_shows_what_dispatchers_did(shadow, log, tmp_path):
    result = shadow("--db", log, "--json", "--report", tmp_path / "a.html").json
    assert [(move["kind"], move["fate"]) for move in result["moves"]] == [
        ("return", "same"),
        ("return", "other"),
        ("relocation", "unknown"),
    ]
    assert result["agreement"] == 0.5
    assert "agreement" not in result["estimates"]
    assert result["late"] == {"calls": 1, "while_advice_open": 0, "advice_would_cover": 0}
    assert "is a guess" not in (tmp_path / "a.html").read_text()


def test_since_and_until_choose_a_stretch_of_the_log(shadow, log):
    assert shadow("--db", log, "--json", "--until", "2024-01-01T00:30").json["agreement"] == 1
    assert shadow("--db", log, "--json", "--since", "2024-01-01T00:30").json["agreement"] == 0
    assert shadow("--db", log, "--since", "2025-01-01").code == 2


@pytest.mark.slow
def test_san_francisco_has_the_late_calls_that_its_export_shows(cli, shared_data, tmp_path):
    data, region = shared_data / "san_francisco", tmp_path / "sf"
    trace = data / "unit_responses.csv", "--where", "Unit Type=MEDIC|PRIVATE"
    places = "--sites", data / "stations.csv", "--hospitals", data / "hospitals.csv"
    assert not cli(
        "init", *trace, *places, "--time-zone", "America/Los_Angeles", "--out", region
    ).code
    result = cli("shadow", region, *trace, "--policy", "dmexclp", "--json").json
    assert result["calls"] == 2_861
    assert result["late"]["calls"] == late_in(data / "unit_responses.csv")
    assert result["coverage"]["with_advice"] > result["coverage"]["without_advice"]


def late_in(path):
    def moment(text):
        return datetime.strptime(f"{text} +0000", "%m/%d/%Y %I:%M:%S %p %z")

    late = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        if row["Unit Type"] in ("MEDIC", "PRIVATE") and row["On Scene DtTm"]:
            took_s = (moment(row["On Scene DtTm"]) - moment(row["Received DtTm"])).total_seconds()
            late[row["Call Number"]] = late.get(row["Call Number"], True) and took_s > 720
    return sum(late.values())
