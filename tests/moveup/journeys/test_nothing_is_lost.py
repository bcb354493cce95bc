import shutil

import pytest

import moveup
from moveup_offline.files.trace import read_trace


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def here(town, tmp_path, monkeypatch):
    shutil.copytree(town, tmp_path / "town")
    (tmp_path / "calls.csv").write_text("time,zone\n2026-03-02 08:00,Z1\n")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "replay town calls.csv --report calls.csv",
        "build town --out town/zones.csv",
        "build town --out town/travel.csv",
        "build town --out same --report same",
        "build town --out tables.json --report town",
        "compare town --out town/../town/moveup.toml",
    ],
)
def test_no_command_writes_over_what_it_reads(cli, here, command):
    before = contents(here)
    assert cli(*command.split()).code == 2
    assert contents(here) == before


def test_yesterdays_tables_may_be_replaced(cli, here):
    assert cli("build", "town", "--out", "town/tables.json").code == 0
    assert cli("build", "town", "--previous=town/tables.json", "--out=town/tables.json").code == 0


def test_init_keeps_an_earlier_travel_matrix(cli, here):
    (here / "old").mkdir()
    (here / "old" / "travel.csv").write_text("hard to get")
    places = "--zones=town/zones.csv", "--sites=town/sites.csv", "--hospitals=town/hospitals.csv"
    (here / "town" / "zones.csv").write_text("id,lat,lon,demand\nZ1,52,5,1\n")
    for name in ("sites", "hospitals"):
        (here / "town" / f"{name}.csv").write_text(f"id,lat,lon\n{name},52,5\n")
    assert cli("init", *places, "--time-zone=UTC", "--out=old").code == 0
    assert (here / "old" / "travel.csv.bak").read_text() == "hard to get"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("placeholder", ["NULL", "N/A", "0", "2.026E+11", "unknown"])
def test_calls_that_share_a_placeholder_for_an_id_stay_apart(here, placeholder):
    rows = [
        f"{placeholder},2026-03-02 0{call}:00,Z{call},{unit}"
        for call in range(1, 6)
        for unit in ("A", "B")
    ]
    (here / "export.csv").write_text("\n".join(["id,time,zone,unit", *rows]))
    assert read_trace(here / "export.csv", moveup.load("town")).zone.tolist() == [0, 1, 2, 3, 4]


def test_a_matrix_in_minutes_is_noticed(cli, here):
    region = moveup.load("town")
    ids, minutes = region.zones.ids, region.travel.matrix_s / 60
    rows = [
        ["from", *ids],
        *([zone, *map(str, row)] for zone, row in zip(ids, minutes, strict=True)),
    ]
    (here / "town" / "travel.csv").write_text("\n".join(",".join(row) for row in rows))
    assert "must be in seconds" in cli("build", "town").err
