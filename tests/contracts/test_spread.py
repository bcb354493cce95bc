import numpy as np
import pytest

from moveup_contracts.errors import InputError
from moveup_contracts.settings import parse_settings
from moveup_contracts.spread import PERCENTILES, chance_within, likely_sums_s, multiples


@pytest.mark.parametrize("seed", range(5))
def test_the_chance_of_being_in_time_is_that_of_many_draws(seed):
    rng = np.random.default_rng(seed)
    spreads = np.sort(rng.exponential(size=(2, len(PERCENTILES))))
    drawn = [multiples(spread, rng.random(100_000)) for spread in spreads]
    assert np.mean(drawn, axis=1) == pytest.approx(1, abs=0.015)
    noise, drives_s = seed / 10, np.array([0, 200, 500, 700])
    luck = rng.lognormal(-(noise**2) / 2, noise, 100_000)
    response_s = 120 * drawn[0] + 60 * drawn[1] + drives_s[:, None] * luck
    delays_s = likely_sums_s((120, spreads[0]), (60, spreads[1]))
    chance = chance_within(720, delays_s, drives_s, noise)
    assert chance == pytest.approx((response_s <= 720).mean(axis=1), abs=0.015)


def test_without_any_scatter_a_response_is_in_time_or_not():
    delays_s = likely_sums_s((120, ()), (60, ()))
    assert chance_within(720, delays_s, np.array([540, 540.1]), 0).tolist() == [1, 0]


@pytest.mark.parametrize("spread", [[1, 2], list(range(10, 0, -1)), [0] * 10, list(range(-1, 9))])
def test_a_spread_must_rise(spread):
    with pytest.raises(InputError, match="chute_spread: give 10 rising times"):
        parse_settings({"response": {"chute_spread": spread}})
