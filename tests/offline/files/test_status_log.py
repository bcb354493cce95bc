import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.notes import InputWarning
from moveup_contracts.status_times import STATUSES
from tests.offline.files.exports import COUNT, STEPS, assert_true_to_the_calls, calls, export, log

pytestmark = pytest.mark.filterwarnings("ignore::moveup_contracts.notes.InputWarning")


def named(names, **others):
    return {step: name for step, name in zip(STEPS, names.split(","), strict=True) if name} | others


WORDS = named("Call Received,Dispatched,En Route,On Scene,Transporting,At Hospital,Available")
NOWHERE = {"lat": None, "lon": None}
LOGS = {
    "words": log(WORDS),
    "further statuses": log(
        WORDS | {"ack": "Acknowledged", "patient": "At Patient", "home": "In Quarters"}
    ),
    "no unit": log(WORDS, "Event No=id; Action=status; Event Time=at; Lat=lat; Lon=lon"),
    "no id": log(WORDS, "Unit=unit; New Status=status; Timestamp=at; Lat=lat; Lon=lon"),
    "a call has no unit yet": log(WORDS, call={"unit": None}),
    "a free unit has no call": log(WORDS, free={"id": None}),
    "the position follows the unit": log(WORDS, sent={"lat": 52.0}, delivered={"lat": 52.1}),
    "only the call has a position": log(WORDS, **dict.fromkeys(STEPS[1:], NOWHERE)),
    "old and new": log(
        WORDS,
        "Incident=id; Unit=unit; Old Status=old; New Status=status; Time=at; GEO_BREITE=lat;"
        "GEO_LAENGE=lon",
        **{step: {"old": WORDS[STEPS[at - 1]]} for at, step in enumerate(STEPS)},
    ),
    "hexagon": log(
        named(",DP,ER,AR,TR,TA,AM"),
        "num_1=id; ad_ts=call; unid=unit; unit_status=status; cdts=at; y_cord=lat; x_cord=lon",
    ),
    "german": log(
        named(",Alarmiert,3,4,7,8,1", home="2", patient="5"),
        "Einsatznr=id; Eingang=call; Fahrzeug=unit; FMS=status; Zeit=at; Breite=lat; Länge=lon",
    ),
    "dutch": log(named("Melding,Opdracht,Vertrek,Ter plaatse,Vervoer,Aankomst ziekenhuis,Vrij")),
}


@pytest.mark.parametrize("name", LOGS)
def test_a_log_of_statuses_gives_the_same_calls(trace_of, name):
    trace = trace_of(LOGS[name])
    assert_true_to_the_calls(trace)
    assert not trace.skipped


def test_two_units_at_one_call_are_two_responses(trace_of):
    second = log(WORDS).replace(",A", ",B").replace(",Bt ", ",At ").replace(",Bv", ",Av")
    trace = trace_of(log(WORDS) + second)
    assert (len(trace), len(trace.responses.call)) == (COUNT, 2 * COUNT)


def test_all_rows_of_a_call_are_counted_when_it_is_left_out(trace_of):
    trace = trace_of(
        log(WORDS) + ",A1,Available,2025-05-14 01:00:00,52,5\n", since="2025-05-14 20:00"
    )
    assert trace.skipped == {"outside --since and --until": 5, "a status between calls": 1}


def test_unknown_codes_are_named_and_can_be_explained(trace_of):
    text = log(WORDS | {"left": "Q7"})
    with pytest.warns(InputWarning, match=r"statuses Q7 are not known.*input\.statuses"):
        assert trace_of(text).skipped == {"an unknown status": 18}
    assert_true_to_the_calls(trace_of(text, {"input.statuses.Q7": "transporting"}))


def test_a_log_in_codes_of_its_own_stops_until_they_are_explained(trace_of):
    codes = named("Q0,Q1,Q2,Q3,Q4,Q5,Q6")
    with pytest.raises(InputError, match=r"Q0, Q1.*input\.statuses"):
        trace_of(log(codes))
    meanings = ["received", *STATUSES]
    stated = dict(zip(codes.values(), meanings, strict=True))
    assert_true_to_the_calls(trace_of(log(codes), {"input.statuses": stated}))


def test_a_column_with_each_calls_last_status_makes_no_log(trace_of):
    ends = ["Closed", "Dispatched", "On Scene"]
    rows = [call | {"status": ends[call["row"] % 3]} for call in calls()]
    trace = trace_of(export("id=id; time=call; Status=status; zone=zone", rows=rows))
    assert (len(trace), trace.responses) == (COUNT, None)


def test_a_log_whose_status_is_not_found_draws_a_warning(trace_of):
    with pytest.warns(InputWarning, match=r"columns\.status=NAME"):
        trace_of(log(named("Q0,Q1,Q2,Q3,Q4,Q5,Q6")).replace("Status", "Wat"))
