from dataclasses import fields, replace

import numpy as np
import pytest

from moveup_contracts.errors import InputError
from moveup_offline.files.region import read_region, write_region
from moveup_offline.files.roads import read_network, write_network
from tests.streets import grid, region_on, scattered

ROADS = grid(0)
ROADS = replace(ROADS, lat=ROADS.lat.round(7), lon=ROADS.lon.round(7))
ROADS.name[:3] = "Straße <b>", "", "東通り"


def test_a_region_reads_back_with_its_roads_and_a_later_one_without(tmp_path):
    region = region_on(ROADS, scattered(0, 5), scattered(0, 2))
    write_region(tmp_path, region)
    roads = read_region(tmp_path).travel.roads
    for field in fields(roads):
        assert np.array_equal(getattr(roads, field.name), getattr(ROADS, field.name))
    write_region(tmp_path, replace(region, travel=replace(region.travel, roads=None)))
    assert read_region(tmp_path).travel.roads is None


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "newer moveup"),
        ({"vertices": np.full(72, 9)}, "damaged"),
        ({"length": np.arange(3)}, "damaged"),
        ({"forward_ms": np.full(12, np.nan)}, "damaged"),
        ({"texts": np.array([{}])}, "damaged"),
    ],
)
def test_a_newer_or_an_unsound_file_is_refused(tmp_path, changes, message):
    write_network(path := tmp_path / "roads.npz", ROADS)
    np.savez(path, **dict(np.load(path)) | changes)
    with pytest.raises(InputError, match=message):
        read_network(path)


def test_a_file_that_is_cut_short_or_has_a_wrong_byte_is_refused_or_unharmed(tmp_path):
    write_network(path := tmp_path / "roads.npz", ROADS)
    whole = path.read_bytes()
    for at in range(0, len(whole), 23):
        for content in (whole[:at], whole[:at] + b"\xff" + whole[at + 1 :]):
            path.write_bytes(content)
            try:
                assert np.array_equal(read_network(path).lat, ROADS.lat)
            except InputError as error:
                assert error.file == path
