import pytest

from moveup.api.replay import calls_for
from moveup.api.tune import tune
from moveup_replay.generated_region import generated_region


@pytest.fixture(scope="session")
def region():
    return generated_region(zones=40, sites=6, units=5)


@pytest.fixture(scope="session")
def calls(region):
    return calls_for(region, None, calls=600)


@pytest.fixture(scope="session")
def in_process(region, calls):
    """What any other way of running the same search must give."""
    return tune(region, calls, policies=["dmexclp", "table"], workers=1)
