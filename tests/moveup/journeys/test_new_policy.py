"""A policy is one new file and one line in the registry, as docs/architecture.md says."""

import sys
from importlib import import_module

import pytest

import moveup
from moveup.api.serve import service_for
from moveup.cli import COMMANDS
from moveup_contracts.policies import POLICIES, PolicyKind
from moveup_offline.files.region import write_region
from moveup_service.engine import policies
from moveup_service.store.migrations import opened
from tests.moveup.reports.pages import Page
from tests.service.engine.towns import road
from tests.service.kit import Api

FILE = """
from moveup_service.engine.policies.static import StaticPolicy
from moveup_service.engine.policy import Postings


class TownSquarePolicy(StaticPolicy):
    def plan(self, situation):
        return Postings([3] * len(situation.free), "coverage")
"""
LINE = PolicyKind("Town square", "waiting in the square", "Every free unit waits in the square.")


@pytest.fixture
def region(tmp_path, monkeypatch):
    for name in COMMANDS:  # A help text lists the policies of the moment when it is imported.
        import_module(f"moveup.cli.{name}")
    (tmp_path / "town_square.py").write_text(FILE)
    monkeypatch.setattr(policies, "__path__", [*policies.__path__, str(tmp_path)])
    monkeypatch.setitem(POLICIES, "town_square", LINE)
    write_region(tmp_path / "region", road(settings={"fleet.units": 2}))
    yield tmp_path / "region"
    sys.modules.pop(f"{policies.__name__}.town_square", None)


def test_it_is_replayed_and_reported(region, cli, tmp_path):
    result = moveup.replay(moveup.load(region), calls=100)
    assert {move.site for move in result.records["town_square"].moves} == {"S3"}
    report = tmp_path / "replay.html"
    ran = cli("replay", region, "--calls", 100, "--policy", "town_square", "--report", report)
    assert "town_square" in ran.out
    assert LINE.meaning in Page(report).text() and LINE.title in Page(report).text("svg")


def test_it_is_tuned(region, cli, tmp_path):
    options = "--calls", 200, "--workers", 1, "--report", tmp_path / "tune.html", "--json"
    tried = cli("tune", region, "--policy", "town_square", *options).json["candidates"]
    assert {"policy.name": "town_square"} in [each["settings"] for each in tried]
    assert LINE.title in Page(tmp_path / "tune.html").text("svg")


def test_it_is_served(region, tmp_path):
    loaded = moveup.load(region, {"policy.name": "town_square"})
    with opened(str(tmp_path / "moveup.db")) as database:
        api = Api(service_for(loaded, database, moveup.build(loaded)))
        assert api.free("A")["site"] == "S3"
