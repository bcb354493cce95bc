"""One made-up set of calls, and the ways in which CAD systems would write it."""

import csv
import io
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

ZONE = ZoneInfo("Europe/Amsterdam")
COUNT = 24
FIRST = datetime(2025, 5, 14, 19, 7, 11, tzinfo=ZONE)
STEPS = ("call", "sent", "rolling", "there", "left", "delivered", "free")


def calls():
    """Three in four are transported. Besides `STEPS`, each has times that moveup does not need."""
    for n in range(COUNT):
        call = FIRST + timedelta(seconds=3_217 * n)
        there_s = 400 + 10 * n
        seconds = {"entry": 30, "sent": 80, "ack": 95, "rolling": 130, "there": there_s}
        seconds |= {"patient": there_s + 90, "free": there_s + 1_000}
        if n % 4:
            seconds |= {"left": there_s + 1_000, "delivered": there_s + 1_500}
            seconds |= {"handed": there_s + 2_000, "free": there_s + 2_600}
        seconds |= {"home": seconds["free"] + 400, "closed": seconds["free"] + 420}
        yield {
            **dict.fromkeys(["left", "delivered", "handed"]),
            **{step: call + timedelta(seconds=each) for step, each in seconds.items()},
            "call": call,
            "day": call.date(),
            "id": f"25-{7_000 + 3 * n}",
            "row": n + 1,
            "unit": f"A{n % 5}",
            "priority": str(n % 3 + 1),
            "other_priority": str(n % 2 + 1),
            "lat": round(52.01 + n / 400, 5),
            "lon": round(5.09 - n / 400, 5),
            "far_lat": 52.0,
            "far_lon": 5.1,
            "pair": f"{52.01 + n / 400:.5f},{5.09 - n / 400:.5f}",
            "zone": f"0{n % 3 + 1}",
            "response_s": there_s,
            "sent_s": 80,
            "text": ["Fall", "Chest pain"][n % 2],
            "yes": "Y",
        }


def export(columns, form="%Y-%m-%d %H:%M:%S", separator=",", none="", rows=None):
    """`columns` is like "Call No=id; Alarm=sent", and a value may end in @utc or @%H:%M."""
    titles, values = zip(*(each.strip().split("=") for each in columns.split(";")), strict=True)

    def cell(call, value):
        key, _, own = value.partition("@")
        if not isinstance(call[key], datetime):
            return none if call[key] is None else call[key]
        return (
            call[key].astimezone(UTC).strftime(form)
            if own == "utc"
            else call[key].strftime(own or form)
        )

    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerows([titles, *([cell(call, each) for each in values] for call in rows or calls())])
    return text.getvalue()


def log(names, columns="Incident=id; Unit=unit; Status=status; Time=at; Lat=lat; Lon=lon", **edits):
    """A row for each step that has a name. An edit changes the rows of its step."""
    rows = [
        call | {"status": name, "at": call[step]} | edits.get(step, {})
        for call in calls()
        for step, name in names.items()
        if call[step]
    ]
    return export(columns, rows=sorted(rows, key=lambda row: row["at"]))


def assert_true_to_the_calls(trace, dispatch_s=80):
    truth = list(calls())
    assert trace.time_s.tolist() == [call["call"].timestamp() + 80 - dispatch_s for call in truth]
    responses = trace.responses
    assert (responses.dispatched_s - trace.time_s).tolist() == [dispatch_s] * COUNT
    assert (responses.en_route_s - responses.dispatched_s).tolist() == [50] * COUNT
    assert trace.response_s.tolist() == [call["response_s"] - 80 + dispatch_s for call in truth]
    assert trace.on_scene_s.tolist() == [1_000] * COUNT
    assert trace.handover_s.tolist() == [0, 1_100, 1_100, 1_100] * (COUNT // 4)
    np.testing.assert_allclose(trace.lat, [call["lat"] for call in truth], atol=1e-4)
    np.testing.assert_allclose(trace.lon, [call["lon"] for call in truth], atol=1e-4)
