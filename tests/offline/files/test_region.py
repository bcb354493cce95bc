from dataclasses import replace
from datetime import time
from types import SimpleNamespace

import numpy as np
import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.roster import Crew, Shift
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.files import limits, rows
from moveup_offline.files.formats import Table
from moveup_offline.files.region import read_region, write_region

SQUARE = "from,01,02,03\n01,0,100,200\n02,110,0,300\n03,210,310,0\n"
SECONDS = [[0, 100, 200], [110, 0, 300], [210, 310, 0]]
LONG = "from,to,seconds\n01,02,100\n01,03,200\n02,01,110\n02,03,300\n03,01,210\n03,02,310\n"
PERIODS = '[[periods]]\nname = "day"\nstart = "07:00"\n[[periods]]\nname = "night"\nstart = "19:00"'
FREE_SITES = "id,lat,lon\nA,52.0,5.01\nB,52.1,5.01\n"


def test_utrecht_is_read_as_it_is(shared_data):
    region = read_region(shared_data / "utrecht" / "region")
    assert (len(region.zones), len(region.sites), len(region.hospitals)) == (231, 21, 5)
    assert region.travel.matrix_s[0, 1] == pytest.approx(11.713077 * 60, abs=0.01)


def test_a_region_without_settings_has_the_defaults(folder):
    region = read_region(folder(moveup_toml=None), {"fleet.units": 3})
    assert (region.settings.time_zone, region.units) == ("UTC", 3)
    assert region.sites.names == ("Süd", "B")
    assert region.sites.node.tolist() == [0, 2]


@pytest.mark.parametrize(
    "text",
    [
        SQUARE,
        LONG,
        "01,02,from,03,Remarks\n0,100,01,200,new\n110,0,02,300,\n210,310,03,0,\nTotal,1,1,1,\n",
        ",3,1,2\n2,300,110,0\n3,0,210,310\n1,200,0,100\n",
        "Drive times\n\n" + SQUARE.replace(",", ";").replace("100", "100,0"),
        "Origin,Destination,Minutes\n"
        + "".join(f"0{a + 1},0{b + 1},{SECONDS[a][b] / 60}\n" for a in range(3) for b in range(3)),
    ],
)
def test_every_form_of_matrix_gives_the_same_times(folder, text):
    assert read_region(folder(travel_csv=text)).travel.matrix_s == pytest.approx(np.array(SECONDS))


@pytest.mark.parametrize("text", [SQUARE.replace("300", ""), LONG.replace("02,03,300\n", "")])
def test_a_pair_with_no_route_is_reported_and_is_not_zero(folder, text):
    with pytest.warns(InputWarning, match="no route for 1 of the pairs, such as 02 to 03"):
        assert read_region(folder(travel_csv=text)).travel.matrix_s[1, 2] == NO_ROUTE_S


def test_half_a_matrix_is_mirrored(folder):
    with pytest.warns(InputWarning, match="the way back"):
        region = read_region(folder(travel_csv="from,to,seconds\n01,02,1\n01,03,2\n02,03,3\n"))
    assert region.travel.matrix_s.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_a_matrix_from_sites_to_zones_is_completed_at_its_own_speed(folder):
    curve_s = read_region(folder(sites_csv=FREE_SITES)).travel.matrix_s
    rows = [
        f"{site},{','.join(map(str, 2 * curve_s[at, :3]))}" for site, at in (("A", 3), ("B", 4))
    ]
    with pytest.warns(InputWarning, match="the way back|follow from distance"):
        region = read_region(
            folder(sites_csv=FREE_SITES, travel_csv="\n".join(["from,01,02,03", *rows]))
        )
    assert region.travel.matrix_s == pytest.approx(2 * curve_s, rel=1e-4)


def test_a_site_that_the_matrix_lacks_takes_its_nearest_zone(folder):
    with pytest.warns(InputWarning, match="nearest zone: A, B"):
        region = read_region(folder(sites_csv=FREE_SITES, travel_csv=SQUARE))
    assert region.travel.between(region.sites.node, region.zones.node).tolist() == SECONDS[::2]


def test_a_period_has_its_own_demand_and_times(folder):
    zones = "id,lat,lon,demand_day,Demand_Night\n01,52,5,3,0\n02,52,5.1,3,0\n03,52.1,5,0,2\n"
    night = "from,to,seconds\n01,02,50\n"
    path = folder(moveup_toml=PERIODS, zones_csv=zones, travel_csv=SQUARE, travel_night_csv=night)
    day, night = read_region(path).periods
    assert (day.demand.tolist(), day.call_share) == ([0.5, 0.5, 0], 0.75)
    assert (day.travel.matrix_s[0].tolist(), night.travel.matrix_s[0].tolist()) == (
        [0, 100, 200],
        [0, 50, 200],
    )


def test_units_have_a_row_for_each_shift(folder):
    units = (
        "id,home,shift_start,shift_end,break_start,break_end,days\n"
        "U1,A,7:00 AM,7 pm,1200,12:30,Mon-Wed\nU1,,22:00,06:00,,,Sat Sun\nU2,,,,,,\n"
    )
    early = Shift(time(7), time(19), (0, 1, 2), ((time(12), time(12, 30)),))
    assert read_region(folder(units_csv=units)).roster == (
        Crew("U1", "A", (early, Shift(time(22), time(6), (5, 6)))),
        Crew("U2"),
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"zones_csv": None}, "zones.csv: there is no such file"),
        ({"zones_csv": "id,lat,lon\n01,52,5\n"}, "zones.csv: there is no column 'demand'"),
        ({"zones_csv": "id,lat,lon,demand\n01,52,5,-1\n"}, "zones.csv, row 2: demand '-1' is neg"),
        ({"zones_csv": "id,lat,lon,demand\n01,52,5,NaN\n"}, "row 2: demand 'NaN' is not a number"),
        ({"zones_csv": "id,lat,lon,demand\n01,52,5,\n"}, "row 2: demand is empty"),
        ({"zones_csv": "id,lat,lon,demand\n01,52,5,0\n"}, "0 in every zone"),
        ({"zones_csv": "id,lat,lon,demand\n1,52,5,1\n1,52,5,1\n"}, "row 3: duplicate id '1'"),
        ({"zones_csv": "id,lat,lon,demand\n1,-122,37,1\n"}, "row 2: .* may be swapped"),
        ({"zones_csv": "id,lat,lon,demand,demand_day\n1,52,5,1,1\n"}, r"no \[\[periods\]\]"),
        (
            {"zones_csv": "id,lat,lon,demand_day\n1,52,5,1\n", "moveup_toml": PERIODS},
            "demand_night",
        ),
        ({"sites_csv": "id,lat,lon,zone\nA,52,5,04\n"}, "sites.csv, row 2: unknown zone '04'"),
        ({"sites_csv": "id,lat,lon,capacity\nA,52,5,1.5\n"}, "row 2: .* not a whole number"),
        ({"sites_csv": "id,lat,lon\n,52,5\n"}, "row 2: id is empty"),
        ({"travel_csv": SQUARE.replace("300", "-3")}, "travel.csv, row 3: to 03: .* is negative"),
        ({"travel_csv": SQUARE.replace("300", "NaN")}, "row 3: to 03: .* is not a number"),
        ({"travel_csv": SQUARE.replace(",300", "")}, "row 3: 3 cells, but the header has 4"),
        ({"travel_csv": SQUARE.replace("\n03", "\n09")}, "row 4: unknown id '09'"),
        ({"travel_csv": LONG + "01,09,5\n"}, "row 8: unknown id '09'"),
        ({"travel_csv": LONG + "01,02,5\n"}, "row 2: 01 to 02 is given again"),
        ({"travel_csv": "from,01,02\n01,0,1\n02,1,0\n"}, "no times for zone 03"),
        ({"travel_nite_csv": SQUARE, "moveup_toml": PERIODS}, "nearest known one is 'night'"),
        ({"units_csv": "id,home\nU,Z\n"}, "units.csv, row 2: unknown site 'Z'"),
        ({"units_csv": "id,home\nU,A\nU,A\n"}, "row 3: duplicate id"),
        ({"units_csv": "id,home\nU,A\nV,A\nW,A\n"}, "row 4: .* capacity is 2"),
        ({"units_csv": "id,shift_start\nU,07:00\n"}, "row 2: a shift needs both"),
        ({"units_csv": "id,start,end\nU,07:00,25:00\n"}, "row 2: '25:00' is not a time"),
        ({"units_csv": "id,days\nU,someday\n"}, "row 2: days 'someday'"),
        ({"units_csv": "id,start,end,break_start,break_end\nU,7,9,10,11\n"}, "within the shift"),
        ({"moveup_toml": "[fleet\n"}, "moveup.toml: not valid TOML"),
        ({"moveup_toml": "[fleet]\nunit = 3\n"}, "nearest known one is 'units'"),
    ],
)
def test_bad_input_names_the_file_row_and_cause(folder, files, message):
    with pytest.raises(InputError, match=message):
        read_region(folder(**files))


def test_too_many_zones_are_refused(folder, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ZONES", 2)
    with pytest.raises(InputError, match="limit of 2 zones"):
        read_region(folder())


def test_a_fleet_setting_that_periods_override_is_reported(folder):
    with pytest.warns(InputWarning, match=r"periods\.1\.units"):
        read_region(folder(moveup_toml=f"{PERIODS}\nunits = 1"), {"fleet.units": 2})


@pytest.mark.filterwarnings("ignore:.*no route")
def test_a_written_region_reads_back_even_when_ids_clash(folder, tmp_path):
    region = read_region(
        folder(
            moveup_toml=f'name = "Zü \\"rich\\""\n{PERIODS}',
            sites_csv="id,name,lat,lon,capacity\n01,=1+1,52,5.01,2\n@B,,52.1,5.01,\n",
            hospitals_csv="id,lat,lon\n01,52,5.11\n",
            units_csv="id,home,start,end,days\nU,@B,07:00,19:00,fri-mon\n",
        )
    )
    seconds = np.arange(36.0).reshape(6, 6) * (1 - np.eye(6))
    seconds[3, 1] = NO_ROUTE_S
    region = replace(region, travel=replace(region.travel, measured_s=seconds))
    write_region(tmp_path / "copy", region)
    copy = read_region(tmp_path / "copy")
    assert (copy.settings, copy.roster) == (region.settings, region.roster)
    assert (copy.sites.ids, copy.sites.names) == (("01", "@B"), ("=1+1", "@B"))
    assert copy.sites.capacity.tolist() == region.sites.capacity.tolist()
    assert copy.travel.matrix_s.tolist() == seconds.tolist()
    assert ",=" not in (tmp_path / "copy" / "sites.csv").read_text()


def test_a_new_format_is_one_module_and_one_line_in_the_registry(folder, monkeypatch):
    def read(file):
        lines = file.stream.read().decode().splitlines()[1:]
        return [Table(enumerate((line.split() for line in lines), 2), len(lines))]

    words = SimpleNamespace(
        ENDINGS=(".words",), recognises=lambda head: head.startswith(b"%WORDS"), read=read
    )
    monkeypatch.setattr(rows, "FORMATS", [*rows.FORMATS, words])
    path = folder(sites_csv=None, sites_words="%WORDS\nStation Latitude Longitude\nW 52.05 5\n")
    sites = read_region(path).sites
    assert (sites.ids, sites.lat.tolist()) == (("W",), [52.05])


PRIORITIES = '[[priorities]]\nname = "A+"\n[[priorities]]\nname = "A-"\n'
BY_PRIORITY = "id,lat,lon,demand_priority_A-,demand_priority_A+\n"
BY_PRIORITY += "01,52,5,1,3\n02,52,5.1,4,0\n03,52.1,5,0,0"


def test_classes_and_the_demand_of_priorities_are_read_and_written(folder, tmp_path):
    units = "Unit,Unit Type,start,end\nM1,ALS,7,12\nM1,als,13,19\nB1,BLS,,\nX,,,\n"
    toml = f"format = 1\n{PRIORITIES}"
    region = read_region(folder(moveup_toml=toml, zones_csv=BY_PRIORITY, units_csv=units))
    write_region(tmp_path / "copy", region)
    copy = read_region(tmp_path / "copy")
    assert copy.settings.format == 2
    for each in (region, copy):
        assert [crew.unit_class for crew in each.roster] == ["ALS", "BLS", ""]
        expected = np.array([[3, 0, 0], [1, 4, 0]]) / 8
        np.testing.assert_allclose(each.periods[0].priority_demand, expected, atol=1e-6)


def test_a_unit_has_one_class(folder):
    with pytest.raises(InputError, match="row 3: unit 'M1' already has the class 'ALS'"):
        read_region(folder(units_csv="id,class,start,end\nM1,ALS,7,12\nM1,BLS,13,19\n"))


def test_a_priority_without_its_column_leaves_one_mix_everywhere(folder):
    zones = "id,lat,lon,demand,demand_priority_1\n01,52,5,1,1\n02,52,5.1,4,0\n03,52.1,5,0,0"
    with pytest.warns(InputWarning, match="no column demand_priority_A"):
        assert not read_region(
            folder(moveup_toml=PRIORITIES, zones_csv=zones)
        ).zones.priority_demand


def test_an_index_that_is_another_prioritys_name_draws_a_warning(folder):
    named = '[[priorities]]\nname = "1"\n[[priorities]]\nname = "2"'
    with pytest.warns(InputWarning, match=r"changes priority '2'.*set priorities\.0\.weight"):
        region = read_region(folder(moveup_toml=named), {"priorities.1.weight": 3})
    assert [each.weight for each in region.priorities] == [1, 3]


@pytest.mark.parametrize("rule", [{"prefers": ["BSL"]}, {"prefers": ["BLS"], "needs": ["ALS"]}])
def test_a_preference_that_no_unit_can_meet_draws_a_warning(folder, rule):
    priorities = [{"name": "red", "prefers": ["als"]}, {"name": "green"} | rule]
    with pytest.warns(InputWarning, match="priority 'green' prefers") as notes:
        read_region(folder(), {"fleet.classes": {"ALS": 1, "BLS": 1}, "priorities": priorities})
    assert len(notes) == 1
