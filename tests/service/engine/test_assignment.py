from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moveup_service.engine import Engine
from moveup_service.engine.assignment import lbap, mwbm
from tests.service.engine.towns import MONDAY, advice, nested, parked, posted, road


def drives(cost, slots):
    return cost[np.arange(len(cost)), list(slots)]


@st.composite
def costs(draw):
    size, spread = draw(st.integers(1, 6)), draw(st.sampled_from([3, 1000]))
    return np.random.default_rng(draw(st.integers(0, 999))).integers(0, spread, (size, size)) * 1.0


@given(costs())
def test_mwbm_has_the_least_total_of_all_assignments(cost):
    least = min(drives(cost, slots).sum() for slots in permutations(range(len(cost))))
    assert drives(cost, mwbm(cost)).sum() == least


@given(costs())
def test_lbap_has_the_least_longest_drive_and_then_the_least_total(cost):
    every = (drives(cost, slots) for slots in permutations(range(len(cost))))
    chosen = drives(cost, lbap(cost))
    assert (chosen.max(), chosen.sum()) == min((each.max(), each.sum()) for each in every)


@given(
    seed=st.integers(0, 999),
    method=st.sampled_from(["mwbm", "lbap"]),
    switch_s=st.sampled_from([0, 180, 600]),
)
def test_the_engine_assigns_as_enumeration_does(seed, method, switch_s):
    rng = np.random.default_rng(seed)
    seconds = rng.integers(60, 1500, (6, 6)) * (1 - np.eye(6))
    now, level = rng.integers(6, size=(2, 5))
    settings = {"policy.assignment": method, "policy.switch_s": switch_s}
    engine = Engine(road(6, settings, seconds=seconds), nested(level.tolist()))
    engine.apply([parked(f"U{unit}", site) for unit, site in enumerate(now)], MONDAY)

    def cost(sites):
        each = seconds[now, sites] + switch_s * (now != sites)
        return (each.max(), each.sum()) if method == "lbap" else each.sum()

    chosen = np.array([int(site[1:]) for site in posted(engine).values()])
    assert sorted(chosen) == sorted(level)
    assert cost(chosen) == min(cost(np.array(sites)) for sites in permutations(level))


def test_mwbm_leaves_a_unit_alone_when_a_chain_is_no_shorter():
    engine = Engine(road(3, {"policy.switch_s": 0}), nested([1, 2]))
    assert advice(engine.apply([parked("A", 0), parked("B", 1)], MONDAY)) == {"A": "S2"}


def test_lbap_splits_a_long_drive_into_a_chain():
    engine = Engine(road(3, {"policy.switch_s": 0, "policy.assignment": "lbap"}), nested([1, 2]))
    assert advice(engine.apply([parked("A", 0), parked("B", 1)], MONDAY)) == {"A": "S1", "B": "S2"}


@pytest.mark.parametrize("method", ["mwbm", "lbap"])
def test_units_do_not_swap_sites_that_are_no_distance_apart(method):
    settings = {"policy.switch_s": 0, "policy.assignment": method}
    engine = Engine(road(3, settings, seconds=np.zeros((3, 3))), nested([0, 1, 2]))
    assert engine.apply([parked("A", 2), parked("B", 0), parked("C", 1)], MONDAY).moves == []
