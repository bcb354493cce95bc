from pathlib import Path

import numpy as np
import pytest

import moveup
from moveup.api.replay import calls_for
from moveup_contracts.progress import quiet
from moveup_offline.estimate.travel.network import over_roads
from moveup_offline.estimate.travel.osm import read_roads


def test_the_export_holds_the_calls_that_were_simulated(cli, tmp_path):
    wrote = cli("demo", "--out", tmp_path, "--calls", 400, "--seed", 3, "--json").json
    region = moveup.load(wrote["region"])
    made, read = calls_for(region, None, calls=400, seed=3), calls_for(region, wrote["calls"])
    assert not read.skipped
    assert not read.repaired
    assert read.zone.tolist() == made.zone.tolist()
    assert read.time_s == pytest.approx(made.time_s, abs=1, rel=0)
    # The last calls are still under way when the export is made.
    assert read.on_scene_s[:350] == pytest.approx(made.on_scene_s[:350], abs=1)
    assert read.handover_s[:350] == pytest.approx(made.handover_s[:350], abs=1)


def test_the_roads_read_back_with_the_regions_own_times_and_names(cli, tmp_path):
    wrote = cli("demo", "--out", tmp_path, "--calls", 100, "--json").json
    region = moveup.load(wrote["region"])
    travel, roads = region.travel, read_roads(Path(wrote["roads"]), region.settings.travel, quiet)
    assert over_roads(roads, travel.lat, travel.lon, quiet).seconds == pytest.approx(
        travel.matrix_s, abs=0.1
    )
    assert roads.name.tolist() == travel.roads.name.tolist()
    assert travel.matrix_s.max() < 3_600
    calls = calls_for(region, wrote["calls"])
    assert set(calls.priority) == {"1", "2", "3"}
    taken_by = calls.responses.unit_class[np.argsort(calls.responses.call)]
    assert (set(taken_by[calls.priority == "1"]), set(taken_by)) == ({"ALS"}, {"ALS", "BLS"})


def test_it_writes_over_nothing(cli, tmp_path):
    (tmp_path / "calls.csv").write_text("ours")
    ran = cli("demo", "--out", tmp_path, "--calls", 10)
    assert ran.code == 2
    assert "calls.csv" in ran.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["ours"]


@pytest.mark.parametrize("other", ["--serve", "--report=demo.html"])
def test_an_option_that_out_would_ignore_is_refused(cli, tmp_path, other):
    ran = cli("demo", "--out", tmp_path, other)
    assert ran.code == 2
    assert "leave out" in ran.err
