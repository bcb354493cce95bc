"""What a replay says of a region that `init` made, before and after a planner's edits."""

import re
import shutil
import warnings

import pytest

import moveup
from moveup_contracts.notes import InputWarning
from tests.offline.estimate import tiered
from tests.offline.estimate.test_agency import learnt


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    learnt(folder := tmp_path_factory.mktemp("made"), tiered.export())
    return folder / "out"


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made, tmp_path / "region")


def edit(path, pattern, replacement):
    path.write_text(re.sub(pattern, replacement, path.read_text(), count=1))


def said(cli, folder):
    report = folder / "report.html"
    ran = cli("replay", folder, "--calls", 60, "--policy", "as_is", "--report", report)
    return ran.out, report.read_text()


def test_a_standard_is_called_assumed_until_it_is_stated(cli, folder):
    assumed, changed = "720 s for priority 1, 2, 3 is marked as assumed", "changed since that check"
    assert all(assumed in text and changed not in text for text in said(cli, folder))
    edit(folder / "moveup.toml", "threshold_s = 720 #.*", "threshold_s = 600")
    assert all("marked as assumed" not in text and changed in text for text in said(cli, folder))


def test_a_value_that_is_given_is_not_assumed(made):
    assert "response.threshold_s" in moveup.load(made).assumed
    assert "response.threshold_s" not in moveup.load(made, {"response.threshold_s": 720}).assumed


def test_only_a_change_of_the_model_outdates_the_check(made):
    assert not moveup.load(made, {"policy.name": "dmexclp"}).check.outdated
    assert moveup.load(made, {"priorities.0.chute_s": 5}).check.outdated


def test_units_that_are_added_to_the_roster_alone_draw_a_warning(folder):
    roster = folder / "units.csv"
    roster.write_text(roster.read_text() + "\n")
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        assert not moveup.load(folder).check.outdated
    edit(roster, r"\n([^,]+)(,.*)", r"\n\1\2\nNew 1\2\nNew 2\2")
    with pytest.warns(InputWarning, match="but tables and plans are made for"):
        assert moveup.load(folder).check.outdated
