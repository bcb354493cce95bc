"""What holds over random sequences of commands, under every policy."""

import json
from collections import Counter

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from moveup_contracts.events import Event, Status
from moveup_contracts.moves import NEXT_STATES
from moveup_service.engine import LIVE, SHADOW, Engine, MoveClosed
from tests.service.engine.towns import MONDAY, nested, position, road

CAPACITY = [1, 2, 1, 1, 2, 1]
TABLES = nested([1, 4, 1, 3, 0, 5])
SEEDS = st.integers(0, 10_000)
SETTINGS = st.fixed_dictionaries(
    {"policy.name": st.sampled_from(["static", "dmexclp", "table", "lookahead"])},
    optional={
        "policy.assignment": st.just("lbap"),
        "policy.threshold": st.integers(0, 5),
        "policy.auto_accept": st.just(True),
        "policy.moves_per_day": st.just(50),
        "response.relocation_delay_s": st.just(180),
        "crew.min_gap_s": st.just(900),
        "crew.max_drive_s": st.just(600),
        "crew.max_per_shift": st.just(2),
        "crew.forbidden_sites": st.just({"U0": ["S1", "S4"]}),
        "tracking.silent_s": st.just(3_000),
        "tracking.away_s": st.just(200),
        "areas": st.just([{"name": "Coast", "zones": ["Z5"]}]),
    },
)
TWO_RESTING_AT_ONE_SITE = {
    "crew.min_gap_s": 900,
    "crew.max_drive_s": 600,
    "crew.forbidden_sites": {"U0": ["S1", "S4"]},
}


def commands(seed):
    """Functions of an engine, each with its time."""
    rng, now_s = np.random.default_rng(seed), MONDAY
    statuses = [*[Status.AVAILABLE] * 7, *Status, None]
    for _ in range(120):
        now_s += int(rng.choice([0, 20, 200, 900]))
        if rng.random() < 0.3:
            yield now_s, answering(int(rng.integers(99)), bool(rng.random() < 0.6), now_s)
            continue
        if rng.random() < 0.03:
            yield now_s, forgetting(int(rng.integers(99)), now_s)
            continue
        events = [
            Event(
                f"U{rng.integers(9)}",
                now_s - int(rng.choice([0, 0, 0, 300])),
                statuses[rng.integers(len(statuses))],
                *(position(int(rng.integers(6))) if rng.random() < 0.7 else (None, None)),
                f"S{rng.integers(3)}" if rng.random() < 0.2 else None,
            )
            for _ in range(rng.integers(1, 4))
        ]
        yield now_s, lambda engine, events=events, now_s=now_s: engine.apply(events, now_s)


def forgetting(pick, now_s):
    def forget(engine):
        units = engine.view(now_s).units
        return engine.forget(units[pick % len(units)].id, now_s) if units else engine.tick(now_s)

    return forget


def answering(pick, accept, now_s):
    def answer(engine):
        moves = engine.view(now_s).moves
        try:
            return engine.answer(moves[pick % len(moves)].id if moves else "", accept, now_s)
        except MoveClosed:
            return engine.tick(now_s)

    return answer


@given(SEEDS, SETTINGS)
@example(135, TWO_RESTING_AT_ONE_SITE)
def test_no_busy_unit_is_moved_and_no_capacity_is_exceeded(seed, settings):
    engine = Engine(road(6, settings, capacity=CAPACITY), TABLES, drop_silent=True)
    for now_s, command in commands(seed):
        outcome = command(engine)
        view = engine.view(now_s)
        free = {unit.id for unit in view.units if unit.status == "available" and not unit.silent}
        assert {move.unit for move in outcome.moves + view.moves} <= free
        assert outcome.level == len(free)
        barred = settings.get("crew.forbidden_sites", {})
        assert not any(move.site in barred.get(move.unit, ()) for move in outcome.moves)
        astray = {alert.unit for alert in engine.alerts(now_s)}
        at_site = Counter(unit.site for unit in view.units if unit.site and unit.id not in astray)
        assert all(count <= CAPACITY[int(site[1])] for site, count in at_site.items())


@given(SEEDS, SETTINGS, st.sampled_from([LIVE, SHADOW]))
def test_moves_change_state_only_in_legal_ways(seed, settings, mode):
    engine, states = Engine(road(6, settings, capacity=CAPACITY), TABLES, mode=mode), {}
    for now_s, command in commands(seed):
        for move in command(engine).changes:
            assert move.id not in states or move.state in NEXT_STATES[states[move.id]]
            states[move.id] = move.state
        still_open = {name for name, state in states.items() if state in NEXT_STATES}
        assert still_open == {move.id for move in engine.view(now_s).moves}


@given(SEEDS, SETTINGS, st.sampled_from([LIVE, SHADOW]))
def test_replicas_that_take_turns_and_share_only_changes_advise_as_one_engine(seed, settings, mode):
    region = road(6, settings, capacity=CAPACITY)
    alone, *replicas = (Engine(region, TABLES, mode=mode, drop_silent=True) for _ in range(3))
    for turn, (now_s, command) in enumerate(commands(seed)):
        writer, follower = replicas[turn // 3 % 2], replicas[1 - turn // 3 % 2]
        outcome = command(writer)
        assert outcome.changes == command(alone).changes
        follower.load(json.loads(json.dumps(writer.dump(outcome.units), allow_nan=False)))
        assert follower.alerts(now_s) == alone.alerts(now_s)
    assert follower.dump() == alone.dump()
    assert follower.view(now_s) == alone.view(now_s)
