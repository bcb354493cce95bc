from datetime import time

import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.roster import Shift
from moveup_offline.files.region import read_region, write_region

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")


@pytest.mark.parametrize(
    "text",
    [
        "FID,X,Y,STATION_NO,STA_NAME\n0,5,52,14,Elm\n1,5.1,52,3,Oak\n",
        "ID,Station Number,Station,POINT_X,POINT_Y\n1,14,Elm,5,52\n2,3,Oak,5.1,52\n",
        "Wachennummer;Bezeichnung;Breite;Länge\n14;Elm;52,0;5,0\n3;Oak;52,0;5,1\n",
        "Standplaatscode,Standplaatsnaam,Locatie\n14,Elm,52 5\n3,Oak,52 5.1\n",
        "Post #,Name,Unit,Post Lat,Post Long\n14,Elm,M1,52,5\n14,Elm,M2,52,5\n3,Oak,M3,52,5.1\n",
    ],
)
def test_a_list_of_stations_gives_the_ids_that_the_agency_uses(folder, text):
    sites = read_region(folder(sites_csv=text)).sites
    assert (sites.ids, sites.names, sites.lon.tolist()) == (("14", "3"), ("Elm", "Oak"), [5, 5.1])


def test_a_station_without_a_number_gets_an_id(folder):
    with pytest.warns(InputWarning, match="ids are now Oak, site-row-4"):
        region = read_region(
            folder(sites_csv="Station #,Name,x,y\n1,,5,52\n,Oak,5,52.1\n,,5.1,52\n")
        )
    assert len(region.sites) == 3


def test_one_station_in_two_places_is_refused(folder):
    with pytest.raises(InputError, match="row 3: duplicate id '1'"):
        read_region(folder(sites_csv="Station,x,y\n1,5,52\n1,5,52.1\n"))


def test_places_can_be_mapped_by_hand_and_are_written_without_the_mapping(folder, tmp_path):
    path = folder(sites_csv="id,Tag,N,O\n7,A,52,5\n", hospitals_csv="Wer,lat,lon\nH,52,5\n")
    with pytest.raises(InputError, match=r"columns\.sites\.lat=NAME"):
        read_region(path)
    titles = {"sites": {"id": "Tag", "lat": "N", "lon": "O"}, "hospitals": {"id": "Wer"}}
    write_region(tmp_path / "copy", read_region(path, {"columns": titles}))
    copy = read_region(tmp_path / "copy")
    assert (copy.sites.ids, copy.hospitals.ids) == (("A",), ("H",))


def test_a_region_needs_no_hospitals(folder, tmp_path):
    write_region(tmp_path / "copy", read_region(folder(hospitals_csv=None)))
    assert len(read_region(tmp_path / "copy").hospitals) == 0


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Home Station,Start Time,End Time,Days of Week\nM1,A,07:00,19:00,Mon-Fri\n",
        "Call Sign,Base,Shift,Working Days\nM1,Süd,0700-1900,M-F\n",
        "Vehicle,Station,Hours\nM1,A,Mon to Fri 7am - 7pm\n",
        "Unit,Post,Shift Start,Shift Length,Days\nM1,A,0700,12,Weekdays\n",
        "Funkrufname;Wache;Dienstbeginn;Dienstende;Wochentage\nM1;A;07:00;19:00;Mo-Fr\n",
        "Roepnummer;Standplaats;Dienst;Dagen\nM1;A;07.00-19.00;ma t/m vr\n",
        "Unit,Station,From,To,Mon,Tue,Wed,Thu,Fri,Sat,Sun\nM1,A,7:00,19:00,x,x,x,x,x,,\n",
        "Unit,Station,Mo,Di,Mi,Do,Fr,Sa,So\nM1,A" + ",07-19" * 5 + ",frei,frei\n",
    ],
)
def test_a_roster_gives_the_same_shift_however_it_is_laid_out(folder, text):
    (crew,) = read_region(folder(units_csv=text)).roster
    assert (crew.id, crew.home) == ("M1", "A")
    assert crew.shifts == (Shift(time(7), time(19), (0, 1, 2, 3, 4)),)


@pytest.mark.parametrize(
    ("title", "cell", "role"), [("Wann", "0700-1900", "shift"), ("Pattern", "Sat Sun", "days")]
)
def test_an_ignored_column_like_a_shift_draws_a_warning_and_can_be_mapped(
    folder, title, cell, role
):
    path = folder(units_csv=f"Unit,{title}\nM1,{cell}\n")
    with pytest.warns(InputWarning, match=f"looks like a shift.*columns.units.{role}={title}"):
        assert not read_region(path).roster[0].shifts
    assert read_region(path, {f"columns.units.{role}": title}).roster[0].shifts


def test_a_shift_that_is_only_named_draws_a_warning(folder):
    with pytest.warns(InputWarning, match="'Shift' looks like a shift, and is ignored"):
        read_region(folder(units_csv="Unit,Shift\nM1,Night\n"))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Unit,Shift Date,Start,End", "{unit},{day}/04/2026,19:00,07:00"),
        ("Unit,Start,End", "{unit},2026-04-{day} 19:00,2026-04-{next} 07:00"),
    ],
)
def test_of_a_roster_with_dates_the_first_week_counts(folder, header, row):
    days = {"M1": (13, 14, 21), "M2": (19,), "M3": (22,)}  # the 13th is a Monday
    rows = [row.format(unit=unit, day=day, next=day + 1) for unit in days for day in days[unit]]
    with pytest.warns(InputWarning, match="first seven days"):
        roster = read_region(folder(units_csv="\n".join([header, *rows]))).roster
    shifts = {c.id: [(s.days, s.start.hour, s.end.hour) for s in c.shifts] for c in roster}
    assert shifts == {"M1": [((0,), 19, 7), ((1,), 19, 7)], "M2": [((6,), 19, 7)]}
