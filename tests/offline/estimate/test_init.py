import csv
import re

import numpy as np
import pytest

import moveup
from moveup_contracts.travel import NO_ROUTE_S, curve_s
from tests.offline.estimate import made_up

ZONES = "postcode,lat,lon\n01,52.0,4.9\n02,52.0,5.0\n03,52.0,5.1\n"


def comments(folder):
    """Each key of moveup.toml, with the first word of its comment."""
    return dict(re.findall(r"(?m)^(\w+) = .* # (\w+)", (folder / "moveup.toml").read_text()))


def test_an_export_gives_back_the_service_that_made_it(init, tmp_path):
    text, busy_fraction = made_up.export()
    summary = init(trace=text).json
    settings = moveup.load(tmp_path / "out").settings
    assert (settings.response.dispatch_s, settings.response.chute_s) == (90, 40)
    assert (settings.calls.on_scene_s, settings.calls.handover_s) == (600, 1_000)
    assert settings.calls.transport_fraction == pytest.approx(0.75, abs=0.01)
    assert settings.calls.per_hour == pytest.approx(summary["calls"] / made_up.DAYS / 24, rel=0.01)
    assert settings.fleet.busy_fraction == pytest.approx(busy_fraction, rel=0.1)
    periods = [(each.name, each.start.hour, each.units) for each in settings.periods]
    assert periods == [("day", 7, 9), ("evening", 15, 9), ("night", 23, 6)]
    distances_m = np.array([2_000, 5_000, 12_000])
    true_s = curve_s(distances_m, made_up.CURVE)
    assert curve_s(distances_m, settings.travel) == pytest.approx(true_s, rel=0.05)
    assert settings.travel.noise == pytest.approx(0.1, abs=0.04)
    assert settings.travel.transport_factor == pytest.approx(1.5, rel=0.05)
    check = summary["travel"]["check"]
    assert check["mean_absolute_error_s"] < 0.4 * check["unfitted_absolute_error_s"]
    assert {comments(tmp_path / "out")[key] for key in ("units", "chute_s")} == {"measured"}


def test_calls_alone_give_an_assumed_fleet_that_is_as_busy_as_it_says(init, cli, tmp_path):
    summary = init(trace=made_up.plain()).json
    assert (summary["calls"], summary["first_call"]) == (300, "2024-01-01T00:00:00Z")
    marks = comments(tmp_path / "out")
    assert [marks[key] for key in ("per_hour", "units", "busy_fraction")] == ["measured"] + 2 * [
        "assumed"
    ]
    scores = cli("replay", tmp_path / "out", "--policy", "static", "--calls", 1_500, "--json").json
    stated = moveup.load(tmp_path / "out").settings.fleet.busy_fraction
    assert scores["policies"]["static"]["busy_fraction"] == pytest.approx(stated, rel=0.2)


def test_what_the_user_sets_stands(init, tmp_path):
    values = ["fleet.units=12", "response.chute_s=5", "periods.2.units=4", "travel.speed_kmh=50"]
    summary = init(*(f"--set={value}" for value in values), trace=made_up.export()[0]).json
    settings = moveup.load(tmp_path / "out").settings
    assert [period["units"] for period in summary["periods"]] == [12, 12, 4]
    assert (settings.response.chute_s, settings.travel.speed_kmh) == (5, 50)
    assert comments(tmp_path / "out")["chute_s"] == "given"


def test_rows_add_up_and_the_faulty_ones_are_saved(init, tmp_path):
    faulty = '=cmd(),52,5\n1704067300,0,0\n1704067301,5,52\n"17040\n67",52,5\n'
    summary = init(trace=made_up.plain(100) + faulty).json
    counted = summary["used"] + sum(summary["repaired"].values()) + sum(summary["skipped"].values())
    assert counted == summary["rows"] == 104
    with (tmp_path / "out" / "skipped.csv").open(newline="") as stream:
        assert list(csv.reader(stream)) == [
            ["row", "reason", "time", "lat", "lon"],
            ["102", "a time that cannot be read", "'=cmd()", "52", "5"],
            ["103", "a position at 0,0", "1704067300", "0", "0"],
            ["105", "a time that cannot be read", "17040\n67", "52", "5"],
        ]


def test_one_call_is_enough_for_a_region(init, cli, tmp_path):
    assert init(trace=made_up.plain(1)).json["zones"] == 1
    assert cli("build", tmp_path / "out", "--out", tmp_path / "tables.json").code == 0


def test_swapped_stations_are_put_right_and_stray_ones_refused(init, tmp_path):
    ran = init(trace=made_up.plain(), sites="id,lat,lon\nA,5.0,52.0\nB,5.1,52.0\n")
    assert ran.json["repaired"] == {}
    assert "swapped, and are put right: A, B" in ran.err
    assert moveup.load(tmp_path / "out").sites.lat.tolist() == [52, 52]
    ran = init(trace=made_up.plain(), sites="id,lat,lon\nA,52,5\nB,0,0\n")
    assert (ran.code, "'B' lies at 0, 0" in ran.err) == (2, True)


def test_the_agencys_zones_and_matrix_are_used(init, tmp_path):
    files = {
        "trace": "time,postcode\n1704067200,1\n1704077200,3\n",
        "zones": ZONES,
        "sites": "Base\n1\n3\n",
        "hospitals": "Hospital\n2\n",
        "travel": "postcode,1,2,3\n1,0,8,15\n2,9,0,7\n3,0,6,0\n",
    }
    assert "input.travel_unit" in init(**files).err
    assert init("--set", "input.travel_unit=minutes", **files).json["travel"]["no_route_pairs"] == 1
    with pytest.warns(match="no route"):
        region = moveup.load(tmp_path / "out")
    assert region.travel.matrix_s.tolist() == [[0, 480, 900], [540, 0, 420], [NO_ROUTE_S, 360, 0]]
    assert region.zones.ids == ("01", "02", "03")
    assert region.zones.demand.min() > 0


@pytest.mark.parametrize(
    ("arguments", "files", "message"),
    [
        ([], {}, "give a trace"),
        ([], {"trace": "time,zone\n1704067200,1\n"}, "--zones"),
        ([], {"zones": ZONES}, "no column 'demand'"),
        ([], {"trace": made_up.plain(), "travel": "x"}, "--travel needs --zones"),
        ([], {"trace": "time,lat,lon\n1704067200,40,-75\n"}, "far outside the region"),
        (["--time-zone", "Amsterdam"], {"trace": made_up.plain()}, "Europe/Amsterdam"),
        (
            ["--set", "fleet.units=3"],
            {"trace": made_up.plain(), "sites": "id,lat,lon,capacity\nA,52,5,2\n"},
            "capacities add up to 2",
        ),
    ],
)
def test_bad_input_leaves_nothing_behind(init, tmp_path, arguments, files, message):
    ran = init(*arguments, **files)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert {path.suffix for path in tmp_path.iterdir()} == {".txt"}


def test_a_second_init_keeps_edited_settings_and_never_replaces_its_input(init, tmp_path):
    init(trace=made_up.plain())
    (tmp_path / "out" / "moveup.toml").write_text("# mine")
    assert init("--resolution", 6, trace=made_up.plain()).code == 0
    assert (tmp_path / "out" / "moveup.toml.bak").read_text() == "# mine"
    ran = init("--sites", tmp_path / "out" / "sites.csv", trace=made_up.plain())
    assert (ran.code, "would write over" in ran.err) == (2, True)
