"""Long runs whose every move and score is on record. `python -m tests.recorded.scenarios` records.

Record again only for a change that is meant to alter the advice, and say so in its commit.
"""

import json
import lzma
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import moveup
from moveup_contracts.events import Event, Status
from moveup_offline.files.tables import read_tables
from moveup_service.engine import LIVE, SHADOW, Engine, MoveClosed, Refused

HERE = Path(__file__).parent
POLICIES = ("static", "dmexclp", "table", "lookahead")
CREW_RULES = {
    "crew.min_gap_s": 900,
    "crew.max_drive_s": 900,
    "crew.max_per_shift": 4,
    "crew.forbidden_sites": {"M2": ["S1", "S4"]},
    "areas": [{"name": "Edge", "zones": ["Z80", "Z88"]}],
}
STATUS_LIMITS = {
    f"tracking.{status}_s": 3 * 3_600
    for status in ("dispatched", "on_scene", "transporting", "at_hospital")
}


def _region(settings, rostered):
    region = moveup.load(HERE / "region", settings | STATUS_LIMITS)
    return region if rostered else replace(region, roster=())


def replayed(policy, settings, rostered=False, reject_share=0):
    """The score, then a line for each move and each call."""
    result = moveup.replay(
        _region(settings, rostered),
        tables=HERE / "tables.json",
        policies=[policy],
        calls=1_500,
        seed=7,
        reject_share=reject_share,
    )
    records = result.records[policy]
    yield result.as_dict()["policies"][policy]
    for move in records.moves:
        yield [move.time_s, move.unit, move.site, move.kind, move.drive_s, move.followed]
    for unit, response_s in zip(records.unit, records.response_s, strict=True):
        yield [records.units[unit], response_s]


def commanded(policy, mode):
    """An untidy feed and a dispatcher at random: a line for each state that a move takes."""
    region = _region(CREW_RULES | {"policy.name": policy, "policy.moves_per_day": 12}, True)
    engine = Engine(region, read_tables(HERE / "tables.json", region), mode=mode)
    rng, now_s = np.random.default_rng(11), 1_704_067_200.0
    for _ in range(900):
        now_s += int(rng.choice([0, 20, 60, 200, 700]))
        try:
            outcome = _command(engine, rng, now_s)
        except (MoveClosed, Refused):
            outcome = engine.tick(now_s)
        for move in outcome.changes:
            yield [now_s, *move[:12]]
        yield [outcome.level, engine.view(now_s).expected_coverage]


def _command(engine, rng, now_s):
    zones, sites, kind = engine.region.zones, engine.region.sites, rng.random()
    unit, site = f"M{rng.integers(1, 11)}", int(rng.integers(len(sites)))
    if kind < 0.25:
        moves, pick = engine.view(now_s).moves, int(rng.integers(99))
        return engine.answer(moves[pick % len(moves)].id if moves else "", pick < 70, now_s)
    if kind < 0.28:
        return engine.post(unit, sites.ids[site], now_s)
    if kind < 0.30:
        return engine.hold(unit, 600, now_s)
    statuses = [*[Status.AVAILABLE] * 9, *Status, None, None]
    places, place = (sites, site) if kind < 0.5 else (zones, int(rng.integers(len(zones))))
    event = Event(unit, now_s - int(rng.choice([0, 0, 0, 300])), statuses[rng.integers(19)])
    if rng.random() < 0.8:
        event = event._replace(lat=places.lat.item(place), lon=places.lon.item(place))
    return engine.apply([event._replace(site=sites.ids[site] if kind < 0.35 else None)], now_s)


SCENARIOS = {
    f"{policy}-{name}": partial(run, policy)
    for policy in POLICIES
    for name, run in {
        "plain": partial(replayed, settings={}),
        "rules": partial(replayed, settings=CREW_RULES, rostered=True, reject_share=0.2),
        "noise": partial(
            replayed,
            settings={"travel.noise": 0.25, "policy.threshold": 5, "policy.assignment": "lbap"},
        ),
        "live": partial(commanded, mode=LIVE),
        "shadow": partial(commanded, mode=SHADOW),
    }.items()
}


def lines_of(name):
    """Rounded to where processors agree."""
    text = json.dumps(list(SCENARIOS[name]()))
    return json.loads(text, parse_float=lambda number: round(float(number), 6))


def on_record(name):
    with lzma.open(HERE / "logs" / f"{name}.jsonl.xz", "rt") as log:
        return [json.loads(line) for line in log]


if __name__ == "__main__":
    for each in SCENARIOS:
        with lzma.open(HERE / "logs" / f"{each}.jsonl.xz", "wt") as out:
            out.writelines(json.dumps(line) + "\n" for line in lines_of(each))
