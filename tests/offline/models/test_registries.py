"""A new model or penalty is a function and one line in its registry."""

import pytest

import moveup
from moveup.api.locate import locate
from moveup_contracts.penalties import PENALTIES
from moveup_offline.compare.study import compare_models
from moveup_offline.models.registry import MODELS, OpensSites
from moveup_offline.solver.method import Method
from tests.offline.brute_force import best_table, binomial, geometric, level_cost, tiny_region


def least_squares(stations, count, method):
    costs = stations.responses.costs(stations.responses.mean_s**2)
    return stations.plan("squares", stations.open(count, costs, "ranked", method))


def test_a_new_model_is_located_and_compared(monkeypatch):
    monkeypatch.setitem(MODELS, "squares", OpensSites(least_squares))
    region = tiny_region(1, {"locate.max_sites": 1, "compare.scenarios": 2})
    period = region.periods[0]
    best = (region.response_s(period) ** 2 @ period.demand).min()
    assert locate(region, "squares").objective == pytest.approx(best)
    assert "squares" in [plan.model for plan in compare_models(region, Method(), counts=[1]).plans]


def test_a_new_penalty_builds_tables_and_scores_replays(monkeypatch):
    monkeypatch.setitem(PENALTIES, "squares", lambda response_s, late_by_s, table: response_s**2)
    region = tiny_region(1, {"table.penalty": "squares", "table.min_level_weight": 0})
    period, tables = region.periods[0], moveup.build(region)

    def cost(sites):
        own = level_cost(region.response_s(period) ** 2, period.demand, geometric(period), sites)
        return binomial(period, len(sites)) * own

    assert tables.tables[0].objective == pytest.approx(best_table(region, cost, 4, lambda _: 0))
    score = moveup.replay(region, tables=tables, policies=["table"], calls=50).policies["table"]
    assert score.mean_penalty > score.mean_response_s**2
