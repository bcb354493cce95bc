"""Every policy gives the moves and scores that are on record."""

import pytest

from tests.recorded.scenarios import SCENARIOS, lines_of, on_record


def _as_far_as(recorded, now):
    """A score may gain keys."""
    if isinstance(recorded, dict):
        return {key: _as_far_as(recorded[key], now[key]) for key in recorded}
    if isinstance(recorded, list) and len(recorded) == len(now):
        return [_as_far_as(old, new) for old, new in zip(recorded, now, strict=True)]
    return now


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_a_long_run_is_as_on_record(name):
    recorded, now = on_record(name), lines_of(name)
    for number, (old, new) in enumerate(zip(recorded, now, strict=False), start=1):
        assert _as_far_as(old, new) == old, f"line {number}"
    assert len(now) == len(recorded) > 1_000
