import re
import shlex
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from moveup.cli.options import overrides
from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_offline.files.columns.titles import parse_title
from tests.offline.files.exports import COUNT, assert_true_to_the_calls, calls, export

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")

PLACE = "Incident=id; Unit=unit; Priority=priority; Lat=lat; Lon=lon"
STATUSES = (
    "En Route=rolling; On Scene=there; Transporting=left; At Hospital=delivered; Available=free"
)
USUAL = f"{PLACE}; Received=call; Dispatched=sent; {STATUSES}"
EXPORTS = {
    "nemsis labels": export(
        "Patient Care Report Number=row; Incident Number=id; EMS Vehicle (Unit) Number=unit;"
        "Dispatch Priority (Patient Acuity)=priority; Vehicle Dispatch GPS Location=far_lat;"
        "Scene GPS Location=pair; PSAP Call Date/Time=call; Dispatch Notified Date/Time=entry;"
        "Unit Notified by Dispatch Date/Time=sent; Dispatch Acknowledged Date/Time=ack;"
        "Unit En Route Date/Time=rolling; Unit Arrived on Scene Date/Time=there;"
        "Arrived at Patient Date/Time=patient; Unit Left Scene Date/Time=left;"
        "Patient Arrived at Destination Date/Time=delivered;"
        "Destination Patient Transfer of Care Date/Time=handed;"
        "Unit Back in Service Date/Time=free;"
        "Unit Back at Home Location Date/Time=home; EMS Call Completed Date/Time=closed",
        "%Y-%m-%dT%H:%M:%S%z",
        none="Not Applicable",
    ),
    "nemsis codes and labels": export(
        "Response Incident Number (eResponse.03)=id; eResponse_04=row; eResponse14=unit;"
        "eDispatch.05 - Dispatch Priority=priority; escene_11=pair; Incident PSAP (eTimes.01)=call;"
        "eTimes_02=entry; ETIMES03=sent; eTimes.04=ack; eTimes.05 Unit En Route=rolling;"
        "eTimes.06=there; eTimes.07=patient; eTimes.09=left; eTimes.11=delivered; eTimes.12=handed;"
        "eTimes.13=free; eTimes.16=closed",
        "%d%b%Y:%H:%M:%S",
        none="7701001",
    ),
    "tritech": export(
        "ID=row; Master_Incident_Number=id; Response_Date=call; Problem=text; Radio_Name=unit;"
        "Priority_Number=priority; Latitude=lat; Longitude=lon; Time_PhonePickUp=call;"
        "Time_CallEnteredQueue=entry; Time_First_Unit_Assigned=entry; Time_Assigned=sent;"
        "Time_Enroute=rolling; Time_ArrivedAtScene=there; Time_Contact=patient;"
        "Time_Depart_Scene=left; Time_Arrive_Destination=delivered; Time_Call_Cleared=free;"
        "Time_CallClosed=closed",
        "%Y-%m-%d %H:%M:%S.000",
        none="NULL",
    ),
    "tritech without the phone": export(
        "MasterIncidentNumber=id; ResponseDate=call; RadioName=unit; PriorityDescription=priority;"
        "latitude=lat; longitude=lon; Fixed_Time_First_Unit_Assigned=sent;"
        "TimeFirstUnitEnroute=rolling; TimeFirstUnitArrived=there; TimeDepartScene=left;"
        "Time_At_Destination=delivered; Time_Cleared_Destination=free",
        "%m/%d/%Y %I:%M:%S %p",
    ),
    "hexagon": export(
        "eid=row; num_1=id; unid=unit; tycod=text; priority=priority; y_cord=lat; x_cord=lon;"
        "ad_ts=call; ds_ts=sent; en_ts=rolling; ar_ts=there; tr_ts=left; ta_ts=delivered;"
        "xdts=free",
        "%Y%m%d%H%M%SMESZ",
    ),
    "new york": export(
        "CAD_INCIDENT_ID=id; INCIDENT_DATETIME=call; INITIAL_CALL_TYPE=text; UNIT=unit;"
        "INITIAL_SEVERITY_LEVEL_CODE=other_priority; FINAL_SEVERITY_LEVEL_CODE=priority;"
        "FIRST_ASSIGNMENT_DATETIME=sent; VALID_DISPATCH_RSPNS_TIME_INDC=yes;"
        "DISPATCH_RESPONSE_SECONDS_QY=sent_s; FIRST_ACTIVATION_DATETIME=rolling;"
        "FIRST_ON_SCENE_DATETIME=there; INCIDENT_RESPONSE_SECONDS_QY=response_s;"
        "INCIDENT_TRAVEL_TM_SECONDS_QY=sent_s; FIRST_TO_HOSP_DATETIME=left;"
        "FIRST_HOSP_ARRIVAL_DATETIME=delivered; INCIDENT_CLOSE_DATETIME=free; LAT=lat; LON=lon",
        "%m/%d/%Y %I:%M:%S %p",
    ),
    "england": export(
        "CAD No=id; Resource Call Sign=unit; ARP Category=priority; Incident Lat=lat;"
        "Incident Long=lon; Destination Lat=far_lat; Destination Long=far_lon; Call Date=day;"
        "Call Connect Time=call; Call Answered=entry; Resource Allocated=sent; Mobile=rolling;"
        "Arrive Scene=there; Leave Scene=left; Arrive Hospital=delivered; Handover Time=handed;"
        "Clear Time=free; Response Time=sent_s",
        "%H:%M:%S",
        none="00:00:00",
    ),
    "german words": export(
        "Lfd. Nr.=row; Einsatz-Nr.=id; Rettungsmittel=unit; Priorität=priority; Einsatzdatum=day;"
        "Notrufeingang=call; Alarmzeit=sent; Ausrückzeit=rolling; Ankunft Einsatzort=there;"
        "Abfahrt Einsatzort=left; Ankunft Zielklinik=delivered; Einsatzbereit=free;"
        "Geo-Breite=lat; Geo-Laenge=lon",
        "%H:%M:%S",
        ";",
    ),
    "german statuses": export(
        "EINSATZNUMMER=id; OPTA=unit; DRINGLICHKEIT=priority; MELDUNGSEINGANG=call;"
        "ALARMIERUNGSZEIT=sent; ZEIT_S3=rolling; FMS 4=there; Status7 (Patient aufgenommen)=left;"
        "S8=delivered; Status_1=free; Status 2=home; KOORD_Y=lat; KOORD_X=lon",
        "%d.%m.%Y %H:%M:%S",
        ";",
    ),
    "dutch": export(
        "Ritnummer=id; Voertuig=unit; Urgentie=priority; Meldtijd=call; Tijd opdracht=sent;"
        "Vertrektijd=rolling; Aankomst patiënt=there; Vertrek patiënt=left;"
        "Aankomst bestemming=delivered; Vrijmeldtijd=free; Einde rit=home; Breedtegraad=lat;"
        "Lengtegraad=lon",
        "%d-%m-%Y %H:%M:%S",
        ";",
    ),
    "dutch joined": export(
        "inzetnummer=id; roepnummer=unit; prio=priority; tijdstipmelding=call; alarmering=sent;"
        "uitruktijd=rolling; terplaatse=there; vertrekterplaatse=left;"
        "aankomstziekenhuis=delivered;"
        "beschikbaar=free; lat=lat; lon=lon"
    ),
    "a prefix on every title": export(";".join(f"xq_{each.strip()}" for each in USUAL.split(";"))),
    "a table's name on every title": export(
        ";".join(f"rmi.{each.strip()}" for each in USUAL.split(";"))
    ),
    "words that only their order tells apart": export(
        f"{PLACE}; Date=day; Time=call; Alarm=sent; Departed=rolling; On Scene=there;"
        "Transport=left; Arrived=delivered; End=free",
        "%H:%M:%S",
    ),
    "a date and a clock for each status": export(
        f"{PLACE}; Call Date=day; Call Time=call; Dispatch Date=day; Dispatch Time=sent;{STATUSES}",
        "1899-12-30 %H:%M:%S",
    ),
    "clocks stored as numbers": re.sub(r",0+(?=\d)", ",", export(f"{USUAL}; Jour=day", "%H%M%S")),
    "whole numbers with a point": export(
        USUAL, rows=[c | {"priority": f"{c['priority']}.0"} for c in calls()]
    ),
    "an unknown word for the call": export(f"{PLACE}; Wanneer=call; Dispatched=sent; {STATUSES}"),
    "a first time that is often empty": export(f"{USUAL}; PSAP=handed".replace("Received", "Call")),
    "utc in the first title": export(
        re.sub("=(call|sent|rolling|there|left|delivered|free)", r"=\1@utc", USUAL).replace(
            "Received", "UTC_Received"
        )
    ),
    "utc in the first column alone": export(USUAL.replace("Received=call", "ReceivedUTC=call@utc")),
    "utc and local side by side": export(f"{USUAL}; Received (UTC)=call@utc"),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_every_system_gives_the_same_calls(trace_of, name):
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        trace = trace_of(EXPORTS[name])
    assert_true_to_the_calls(trace)
    assert trace.id.tolist() == [call["id"] for call in calls()]
    assert trace.priority.tolist() == [call["priority"] for call in calls()]
    assert trace.responses.unit.tolist() == [call["unit"] for call in calls()]
    assert not trace.skipped | trace.repaired
    assert not [each for each in notes if "is ignored" in str(each.message)]


@settings(max_examples=50)
@given(
    st.permutations(["first", "unit", "arrived", "at", "scene", "time"]),
    st.sampled_from(["", " ", "_", "-", " / "]),
    st.sampled_from([str.lower, str.upper, str.title]),
)
def test_words_mean_the_same_however_they_are_joined_and_cased(words, joint, case):
    title = parse_title(joint.join(map(case, words)))
    assert (title.words, title.unknown) == ({"first", "unit", "arrived", "scene", "time"}, ())


def flags_in(message):
    words = [shlex.split(flag)[0] for flag in re.findall(r"--set ('[^']*'|[^\s,]+)", str(message))]
    return [overrides([word]) for word in words]


def test_two_readings_stop_with_the_setting_for_each(trace_of):
    text = export(f"{PLACE}; 1st moment=call; Later moment=entry; Dispatched=sent; {STATUSES}")
    with pytest.raises(InputError, match="could each be time") as stop:
        trace_of(text)
    first, second = (trace_of(text, each) for each in flags_in(stop.value))
    assert_true_to_the_calls(first)
    assert set(second.time_s - first.time_s) == {30}


def test_two_positions_stop_too(trace_of):
    text = export("time=call; Foo Lat=lat; Foo Lon=lon; Bar Lat=far_lat; Bar Lon=far_lon")
    with pytest.raises(InputError, match=r"'columns\.lat=Foo Lat' or --set 'columns\.lat=Bar Lat'"):
        trace_of(text)


def test_titles_that_their_values_contradict_stop_with_the_swap(trace_of):
    text = export(
        USUAL.replace("Route=rolling", "Route=there").replace("Scene=there", "Scene=rolling")
    )
    with pytest.raises(InputError, match="the other way round") as stop:
        trace_of(text)
    one, other, _ = flags_in(stop.value)
    assert_true_to_the_calls(trace_of(text, one | other))


def test_a_call_after_its_statuses_is_not_passed_over(trace_of):
    with pytest.raises(InputError, match=r"'Received' is time.*only one is in UTC"):
        trace_of(export(re.sub("=(sent|rolling|there|left|delivered|free)", r"=\1@utc", USUAL)))


def test_an_ignored_time_draws_a_warning_with_the_status_that_fits(trace_of):
    text = export(USUAL.replace("On Scene", "T4"))
    with pytest.warns(InputWarning, match="'T4' looks like a status time") as notes:
        trace_of(text)
    (flag,) = flags_in(notes[0].message)
    assert_true_to_the_calls(trace_of(text, flag))


def test_a_time_that_is_always_midnight_is_a_date(trace_of):
    midnight = "Incident Date=call@%Y-%m-%dT00:00:00"
    assert_true_to_the_calls(
        trace_of(export(f"{midnight}; {PLACE}; Dispatched=sent; {STATUSES}")), 0
    )
    with pytest.raises(InputError, match="has no time of day"):
        trace_of(export(f"{midnight}; {PLACE}"))


@pytest.mark.parametrize("ids", ["ID=row; Incident No=id", "ID=row", "Response Number=row"])
def test_a_counter_of_rows_is_no_id_of_calls(trace_of, ids):
    rows = [call | {"unit": unit} for call in calls() for unit in "AB"]
    rows = [row | {"row": 100 + number} for number, row in enumerate(rows)]
    text = export(USUAL.replace("Incident=id", ids), rows=rows)
    assert len(trace_of(text)) == COUNT


def test_any_column_with_the_ids_of_zones_places_the_calls(trace_of):
    assert trace_of(export("time=call; Kiez=zone; Priority=priority")).zone[:3].tolist() == [
        0,
        1,
        2,
    ]


def test_times_without_a_zone_can_be_given_one(trace_of):
    text = re.sub("UTC_", "", EXPORTS["utc in the first title"])
    assert_true_to_the_calls(trace_of(text, {"input.time_zone": "UTC"}))
    assert len(trace_of(text, {"input.time_zone": "UTC"}, until="2025-05-14 20:00")) == 1


@pytest.mark.parametrize(
    ("title", "cell", "seconds"),
    [
        ("Response Time (min)", "7.5", 450),
        ("Response Time Sec", "07:30", 450),
        ("response_minutes", "0:07:30", 450),
        ("Response Time", "00:07:30", 450),
        ("Response Time", "7:30", 450),
        ("Response Time", "450", 450),
        ("Response Time", "7.5", 450),
        ("Response Time", "0.00520833333333", 450),
        ("Response time (hh:mm)", "00:08", 480),
        ("Hilfsfrist [s]", "45", 45),
        ("Responstijd in minuten", "7.5", 450),
    ],
)
def test_a_duration_has_the_unit_of_its_title_or_its_size(trace_of, title, cell, seconds):
    trace = trace_of(f"time;zone;{title}\n2025-05-14 19:00;01;{cell}\n")
    assert trace.response_s[0] == pytest.approx(seconds)


@pytest.mark.parametrize(
    ("lat", "lon"),
    [
        ("52050000", "5025000"),
        ("520500000", "50250000"),
        ("N 52 3.0", "E 5 1.5"),
        ("52 03 00 N", "005 01 30 E"),
        ("52:03:00N", "5:01:30O"),
        ("52-03-00.0N", "5°1.5'"),
    ],
)
def test_degrees_may_lack_their_marks(trace_of, lat, lon):
    trace = trace_of(f"time;Latitude;Longitude\n2025-05-14 19:00;{lat};{lon}\n")
    np.testing.assert_allclose([trace.lat[0], trace.lon[0]], [52.05, 5.025])


def test_a_mistyped_title_in_a_setting_is_never_passed_over(trace_of):
    mistyped = {"columns.on_scene": "Ther"}
    with pytest.raises(InputError, match="nearest known one is 'There'"):
        trace_of(export(f"{PLACE}; Received=call; There=there"), mistyped)
    with pytest.warns(InputWarning, match=r"no column with the title in columns\.on_scene"):
        trace_of(export(f"{PLACE}; Time=call"), mistyped)


@pytest.mark.parametrize("title", ["Transport_Location", "Hospital Attended", "Conveyed To"])
def test_the_hospital_is_found_under_its_usual_titles(trace_of, title):
    trace = trace_of(f"time,lat,lon,{title}\n2026-03-01 08:15,52,5,General\n")
    assert trace.hospital.tolist() == [0]
