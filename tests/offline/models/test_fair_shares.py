from collections import Counter
from datetime import datetime
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_contracts.settings import parse_settings
from moveup_contracts.week import DAY_S
from moveup_offline.models.fair.rota import TURNS, rota_of
from moveup_offline.models.fair.shares import Society

TRIANGLE = np.array([[1.0, 1, 0], [1, 0, 1], [0, 1, 1]])
GRID = np.array([(a, b, 50 - a - b) for a, b in product(range(51), repeat=2) if a + b <= 50]) / 50


def test_with_a_base_for_each_zone_the_shares_are_the_demand():
    demand = np.array([0.1, 0.3, 0.6])
    assert Society(np.eye(3), demand).bernoulli_nash() == pytest.approx(demand, abs=1e-6)


def test_the_papers_second_example():
    society = Society(TRIANGLE, np.array([0.2, 0.4, 0.4]))
    fairest = society.mix(society.bernoulli_nash())
    assert fairest.shares == pytest.approx([0.2, 0.2, 0.6], abs=1e-6)
    assert fairest.welfare.bernoulli_nash == pytest.approx(0.696, abs=5e-4)
    assert society.utilitarian() == pytest.approx([0, 0, 1])


def test_the_papers_radio_example():
    likes = np.zeros((5, 5))
    likes[:2, :2], likes[2:, 2:] = np.eye(2), TRIANGLE
    society = Society(likes, np.full(5, 0.2))
    assert society.bernoulli_nash() == pytest.approx([0.2] * 5, abs=1e-6)
    assert society.egalitarian() == pytest.approx(np.array([2, 2, 1, 1, 1]) / 7)
    assert society.utilitarian() == pytest.approx([0, 0, 1 / 3, 1 / 3, 1 / 3], abs=1e-6)


def test_a_zone_that_no_share_helps_does_not_hide_the_next_worst():
    utilities = np.array([[0.001, 0.9, 0.1], [0.001, 0.1, 0.9]])
    society = Society(utilities, np.array([0.1, 0.8, 0.1]))
    assert society.egalitarian() == pytest.approx([0.5, 0.5])


@given(seed=st.integers(0, 9_999))
def test_no_shares_on_a_grid_beat_the_optima_or_dominate_the_front(seed):
    rng = np.random.default_rng(seed)
    society = Society(np.maximum(rng.uniform(-0.3, 1, (3, 5)), 0.001), rng.dirichlet(np.ones(5)))
    enjoyed = GRID @ society.utilities
    fairness, efficiency = np.exp(np.log(enjoyed) @ society.demand), enjoyed @ society.demand
    front = [society.mix(shares).welfare for shares in society.front()]
    assert front[0].bernoulli_nash >= fairness.max() - 1e-9
    assert society.gap(society.bernoulli_nash()) < 1e-4
    assert fairness.max() <= fairness[700] * (1 + society.gap(GRID[700])) + 1e-9
    assert front[-1].utilitarian == pytest.approx(efficiency.max())
    assert (
        society.mix(society.egalitarian()).welfare.egalitarian >= enjoyed.min(axis=1).max() - 1e-5
    )
    for point in front:
        assert (fairness[efficiency >= point.utilitarian] <= point.bernoulli_nash + 1e-7).all()
    assert all(a.utilitarian < b.utilitarian for a, b in pairwise(front))


@given(seed=st.integers(0, 9_999), count=st.integers(1, 6))
def test_a_rota_stays_within_a_turn_or_two_of_its_shares_throughout(seed, count):
    shares = np.random.default_rng(seed).dirichlet(np.ones(count))
    rota = rota_of(parse_settings({}), [[str(index)] for index in range(count)], shares)
    sites = [int(rota.homes[turn][0]) for turn in rota.turns]
    had = np.cumsum(np.eye(count)[sites], axis=0)
    assert np.abs(had - np.outer(np.arange(1, TURNS + 1), shares)).max() < 1.5


def test_no_configuration_keeps_a_weekday_to_itself():
    rota = rota_of(parse_settings({}), [["a"], ["b"]], np.array([1, 6]) / 7)
    mondays = Counter(rota.at(7 * DAY_S * week)[0][0] for week in range(TURNS))
    assert mondays["a"] / TURNS == pytest.approx(1 / 7, abs=0.01)


def test_turns_change_at_the_local_changeover():
    given = {"time_zone": "Europe/Amsterdam", "fair": {"changeover": "07:30", "turn_s": 43_200}}
    rota = rota_of(parse_settings(given), [["a"]], np.ones(1))
    noon, evening = (datetime.fromisoformat(f"2026-01-15T{t}+01:00") for t in ("12:00", "19:30"))
    assert rota.at(noon.timestamp())[1] == evening.timestamp()
