"""Regions from arrays and from files, and results in a notebook."""

import numpy as np
import pytest

import moveup

DRIVE_S = [[60, 300, 900, np.inf], [800, 400, 100, 500]]
DEMAND = [5, 1, 2, 2]


def test_a_region_from_arrays_is_located_evaluated_and_replayed():
    own = {"fleet.units": 1, "fleet.busy_fraction": 0.1}
    region = moveup.region_from_arrays(DRIVE_S, DEMAND, sites=["<b>", "B"], settings=own)
    plan, tables = moveup.locate(region, "mclp"), moveup.build(region)
    assert (plan.open_sites, plan.objective) == (["<b>"], pytest.approx(0.6))
    scored = moveup.evaluate(region, plan)
    assert scored.expected_coverage == pytest.approx(0.9 * 0.6)
    routed = moveup.region_from_arrays(np.minimum(DRIVE_S, 1_000), DEMAND, settings=own)
    assert 0.4 < moveup.replay(routed, calls=300).policies["static"].on_time < 0.7
    assert all("&lt;b&gt;" in each._repr_html_() for each in (plan, tables))
    assert "54.00%" in scored._repr_html_()


def test_a_folder_in_place_of_a_region_is_told_how_to_load_it(tmp_path):
    for work in (moveup.build, moveup.replay, moveup.locate, lambda f: moveup.evaluate(f, "t.csv")):
        with pytest.raises(moveup.InputError, match=r"moveup\.load\("):
            work(tmp_path)


def test_with_a_square_matrix_the_positions_keep_the_zones_in_their_order():
    along_s = np.array([0, 100, 300, 700, 1_500])
    region = moveup.region_from_arrays(
        np.abs(along_s[:, None] - along_s), np.ones(5), site_zones=[1, 4], hospital_zones=[0]
    )
    assert region.response_s(region.periods[0])[0].tolist() == [280, 180, 380, 780, 1_580]
    away = np.hypot(*(each - each[0] for each in (region.zones.lat, region.zones.lon)))
    assert away / away[-1] == pytest.approx(along_s / 1_500, abs=0.01)


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"demand": [1, 2]}, "demand must hold 4 numbers"),
        ({"demand": [0] * 4}, "0 in every zone"),
        ({"drive_s": [[1, 2], [3]]}, "array of numbers"),
        ({"drive_s": [[-1] * 4]}, "from 0 up"),
        ({"sites": ["A", "A"]}, "2 different ids"),
        ({"site_zones": [0]}, "4 × 4"),
        ({"capacity": [1.5, 1]}, "whole numbers"),
    ],
)
def test_arrays_that_do_not_fit_are_refused_by_name(own, message):
    with pytest.raises(moveup.InputError, match=message):
        moveup.region_from_arrays(**{"drive_s": DRIVE_S, "demand": DEMAND} | own)


def test_init_writes_a_region_and_opens_it(tmp_path):
    for name in "zones", "sites", "hospitals":
        rows = "".join(f"{name}{n},{52 + n / 50},5,{n + 1}\n" for n in range(3))
        (tmp_path / f"{name}.csv").write_text(f"id,lat,lon,demand\n{rows}")
    files = {name: str(tmp_path / f"{name}.csv") for name in ("zones", "sites", "hospitals")}
    region = moveup.init(**files, time_zone="UTC", out=tmp_path / "r", settings={"fleet.units": 2})
    assert (region.units, moveup.load(tmp_path / "r").zones.ids) == (2, region.zones.ids)


@pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")
def test_init_takes_several_files_and_needs_no_hospitals(tmp_path):
    (tmp_path / "sites.csv").write_text("id,lat,lon\nA,52,5\n")
    parts = [tmp_path / "1.csv", tmp_path / "2.csv"]
    for day, part in enumerate(parts, 1):
        rows = "".join(f"2024-01-0{day} {hour:02}:10,52.0{day},5\n" for hour in range(24))
        part.write_text(f"time,lat,lon\n{rows}")
    region = moveup.init(parts, sites=tmp_path / "sites.csv", time_zone="UTC", out=tmp_path / "r")
    assert len(region.hospitals) == 0
    assert region.zones.demand.sum() == pytest.approx(48, rel=0.01)


def test_tables_name_a_period_that_they_lack():
    tables = moveup.build(moveup.region_from_arrays([[60, 300]], [1, 1]))
    with pytest.raises(moveup.InputError, match=r"unknown period 'day'.*'all'"):
        tables.of("day")


def test_tables_from_before_the_classes_draw_a_warning():
    plain = moveup.region_from_arrays(DRIVE_S, DEMAND, settings={"fleet.units": 2})
    tiers = {"fleet.classes": {"ALS": 1, "BLS": 1}, "priorities": [{"name": "1", "needs": ["ALS"]}]}
    with pytest.warns(UserWarning, match="do not say which class waits where"):
        moveup.replay(plain.changed(tiers), tables=moveup.build(plain), calls=5)
