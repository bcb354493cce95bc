"""The public data sets, from the files as they are to a replay."""

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture
def made(cli, shared_data, tmp_path):
    def make(name, time_zone, *arguments):
        data = shared_data / name
        places = "--sites", data / "stations.csv", "--hospitals", data / "hospitals.csv"
        options = "--time-zone", time_zone, "--out", tmp_path, "--json"
        return cli("init", *arguments, *places, *options).json

    return make


def test_san_francisco_is_simulated_near_its_real_response_times(made, cli, shared_data, tmp_path):
    calls = shared_data / "san_francisco/unit_responses.csv", "--where", "Unit Type=MEDIC|PRIVATE"
    summary = made("san_francisco", "America/Los_Angeles", *calls)
    assert (summary["calls"], summary["sites"]) == (2_861, 45)
    assert summary["used"] + sum(summary["repaired"].values()) == 3_145
    reality = cli("replay", tmp_path, *calls, "--policy", "static", "--json").json["reality"]
    for figure in ("mean_response_s", "median_response_s"):
        assert reality["simulated"][figure] == pytest.approx(reality["real"][figure], rel=0.2)


def test_montgomery_splits_into_months_to_learn_from_and_to_score_on(
    made, cli, shared_data, tmp_path
):
    calls = shared_data / "montgomery_pa/calls.csv", "--where", "title=^EMS:"
    summary = made("montgomery_pa", "America/New_York", *calls, "--until", "2016-03-01")
    assert summary["first_call"] == "2015-12-10T22:40:00Z"
    scored = cli(
        "replay", tmp_path, *calls, "--since", "2016-03-01", "--policy", "static", "--json"
    ).json
    assert summary["calls"] + scored["calls"] == 32_620 - 3 - 1  # three repeats, one far away


def test_auckland_replays_on_its_roads(made, cli, shared_data, tmp_path):
    summary = made("auckland", "Pacific/Auckland", "--roads", shared_data / "auckland/roads.osm.gz")
    assert (summary["sites"], summary["hospitals"]) == (14, 4)
    scores = cli("replay", tmp_path, "--calls", 1_000, "--policy", "static", "--json").json
    assert 300 < scores["policies"]["static"]["mean_response_s"] < 900
