import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from moveup_contracts.penalties import PENALTIES
from moveup_contracts.settings import parse_settings
from moveup_contracts.standard import Standard
from moveup_contracts.travel import NO_ROUTE_S
from moveup_offline.models.random_response import RandomResponse

AMSTERDAM = stats.lognorm(0.4574, scale=np.exp(5.2967))


def random_response(limits_s=(900,), **spread):
    standard = Standard(900, np.array(limits_s, float), AMSTERDAM.mean() - 60, 60)
    settings = parse_settings({"fractional": spread})
    usual = settings.fractional
    return RandomResponse(standard, settings.table, usual.pre_trip_cv, usual.travel_cv)


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("drive_s", [0, 400, 900])
def test_random_travel_gives_the_mean_over_a_normal_drive_by_each_zones_limit(penalty, drive_s):
    response = random_response([900, 600], pre_trip_cv=0, travel_cv=0.5)
    drives_s = np.maximum(drive_s * (1 + 0.5 * stats.norm.ppf(np.arange(0.5, 20_000) / 20_000)), 0)
    means = [response.known(penalty, AMSTERDAM.mean() + drives_s, z).mean() for z in (0, 1)]
    assert response.expected(penalty, np.full(2, drive_s)) == pytest.approx(means, rel=2e-3)


def test_the_default_delay_varies_as_the_papers_does():
    delays_s = random_response().sample_s(np.zeros(1), np.array([-1.0, 0, 2]), np.zeros(1))
    assert delays_s == pytest.approx(np.exp(5.2967 + 0.4574 * np.array([-1, 0, 2])), rel=1e-4)


@pytest.mark.parametrize("drive_s", [0.5, 60, 400, 678.3, 900, 2_000])
def test_the_chance_of_being_on_time_is_the_convolution(drive_s):
    drive = stats.norm(drive_s, 0.25 * drive_s)
    exact, _ = integrate.quad(
        lambda delay_s: AMSTERDAM.pdf(delay_s) * drive.cdf(900 - delay_s), 0, 900, points=[200, 899]
    )
    found = random_response().expected("coverage", np.array([[drive_s]]))[0]
    assert found == pytest.approx([1 - exact], abs=2e-5)


def test_with_one_part_fixed_it_is_the_distribution_of_the_other():
    drive_s = np.array([[300.0], [700], [950]])
    assert random_response(travel_cv=0).expected("coverage", drive_s) == pytest.approx(
        AMSTERDAM.sf(900 - drive_s), abs=2e-5
    )
    assert random_response(pre_trip_cv=0).expected("coverage", drive_s) == pytest.approx(
        stats.norm(drive_s, 0.25 * drive_s).sf(900 - AMSTERDAM.mean())
    )


@pytest.mark.parametrize("measure", ["quality", "valenzuela", "larsen"])
def test_expected_worth_matches_sampling(measure):
    rng, response = np.random.default_rng(0), random_response()
    response_s = AMSTERDAM.rvs(400_000, random_state=rng) + rng.normal(500, 125, 400_000)
    sampled = response.known(measure, response_s).mean()
    assert response.expected(measure, np.array([500.0])) == pytest.approx([sampled], abs=1e-3)


@pytest.mark.parametrize(
    ("measure", "printed"),
    [
        ("larsen", lambda t: 0.67 - 0.023 * t - 0.011 * t - 0.021 * t),
        ("de_maio", lambda t: 1 / (1 + np.exp(0.679 + 0.262 * t))),
        ("waalewijn", lambda t: 1 / (1 + np.exp(0.04 + 0.3 * t))),
        ("valenzuela", lambda t: 1 / (1 + np.exp(-0.26 + 0.106 * (t + 1) + 0.139 * (t + 2)))),
        ("quality", lambda t: 0.5 + 0.5 * np.cos(np.pi / 17 * (t - 16.5) + np.pi / 2)),
    ],
)
def test_worth_follows_the_studys_functions_of_minutes(measure, printed):
    minutes = np.array([8.0, 10, 12])
    found = 1 - random_response().known(measure, 60 * minutes)
    assert found == pytest.approx(printed(minutes), rel=0.025)


@given(
    measure=st.sampled_from(["coverage", "quality", "de_maio"]),
    pre_trip_cv=st.sampled_from([0, 0.01, 0.5, 2]),
    travel_cv=st.sampled_from([0, 0.01, 0.5]),
    drives_s=st.lists(st.floats(0, 5_000), min_size=1, max_size=6),
)
def test_a_longer_drive_is_never_worth_more_and_no_route_is_worth_nothing(
    measure, pre_trip_cv, travel_cv, drives_s
):
    response = random_response(pre_trip_cv=pre_trip_cv, travel_cv=travel_cv)
    values = 1 - response.expected(measure, np.c_[[*sorted(drives_s), NO_ROUTE_S]])[:, 0]
    assert (np.diff([1, *values]) <= 1e-12).all()
    assert values[-1] == 0
