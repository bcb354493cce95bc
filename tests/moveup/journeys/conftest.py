import json
import subprocess
import sys
from contextlib import contextmanager

import pytest

from moveup_offline.files.region import write_region
from moveup_replay.generated_region import generated_region

PERIODS = [
    {"name": "day", "start": "07:00", "units": 8},
    {"name": "night", "start": "21:00", "units": 6},
]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """The folder of a small region with two periods."""
    folder = tmp_path_factory.mktemp("regions") / "town"
    write_region(
        folder, generated_region(zones=60, sites=7, units=8, settings={"periods": PERIODS})
    )
    return folder


@pytest.fixture
def serving(tmp_path):
    """Start a real service on loopback, and give its URL and an admin's token."""

    @contextmanager
    def start(region, *options):
        command = [sys.executable, "-m", "moveup", "serve", region, "--port", "0", "--json"]
        command += ["--db", tmp_path / "moveup.db", *options]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            try:
                links = json.loads(b"".join(process.stdout.readline() for _ in range(4)))
                yield links["url"], links["sign_in"].partition("#token=")[2]
            finally:
                process.terminate()

    return start
