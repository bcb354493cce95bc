from math import exp, sqrt

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from moveup_contracts.penalties import PENALTIES, expected_penalty, penalty_of
from moveup_contracts.settings import parse_settings


@pytest.mark.parametrize(
    ("penalty", "response_s", "expected"),
    [
        ("coverage", [720, 721], [0, 1]),
        ("time", [431], [431]),
        ("lateness", [700, 800], [0, 80]),
        ("quality", [0, 480, 735, 990, 1_500, 9_000], [0, 0, (1 - sqrt(0.5)) / 2, 0.5, 1, 1]),
        ("de_maio", [300], [1 - 1 / (1 + exp(0.679 + 0.0044 * 300))]),
        ("valenzuela", [300], [1 - 1 / (1 + exp(0.113 + 0.0041 * 300))]),
        ("waalewijn", [300], [1 - 1 / (1 + exp(0.04 + 0.005 * 300))]),
        ({"coverage": 600, "time": 0.5}, [100, 800], [50, 1_000]),
    ],
)
def test_a_penalty_follows_its_formula(penalty, response_s, expected):
    settings = parse_settings({"table": {"penalty": penalty}})
    assert penalty_of(settings)(np.array(response_s, float)) == pytest.approx(expected)


@pytest.mark.parametrize("penalty", [*PENALTIES, {"coverage": 600, "time": 1}])
@pytest.mark.parametrize("drive_s", [0, 400, 900])
def test_random_travel_gives_the_mean_over_a_normal_drive(penalty, drive_s):
    settings = parse_settings({"table": {"penalty": penalty, "travel_cv": 0.5}})
    known = penalty_of(settings)

    def weighed(luck):
        return known(np.array([180 + drive_s * max(1 + 0.5 * luck, 0)]))[0] * norm.pdf(luck)

    mean = quad(weighed, -9, 9, points=[-2, (540 / (drive_s or 540) - 1) / 0.5], epsrel=1e-6)[0]
    assert expected_penalty(settings, np.array([180.0 + drive_s])) == pytest.approx(mean, rel=1e-3)
