from math import exp, sqrt

import numpy as np
import pytest

from moveup_contracts.penalties import penalty
from moveup_contracts.settings import parse_settings


@pytest.mark.parametrize(
    ("name", "response_s", "expected"),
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
def test_a_penalty_follows_its_formula(name, response_s, expected):
    settings = parse_settings({"table": {"penalty": name}})
    response_s = np.array(response_s, float)
    assert penalty(settings, response_s, response_s - 720) == pytest.approx(expected)
