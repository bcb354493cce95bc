"""The port is open while a start does its slow work."""

import subprocess
import sys

SCRIPT = """
import httpx, pytest
from fastapi import FastAPI
from moveup_service import server

app, listener = FastAPI(), server.bound("127.0.0.1", 0)
app.get("/healthz")(lambda: "ok")

def when_ready():
    client = httpx.Client(base_url=server.url_of(listener), trust_env=False)
    assert client.get("/healthz").is_success
    with pytest.raises(httpx.ReadTimeout):
        client.get("/readyz", timeout=0.2)
    raise KeyError("bad input")

with pytest.raises(KeyError):
    server.run(app, listener, when_ready)
"""


def test_only_liveness_is_answered_before_the_start_is_over_and_its_error_ends_the_server():
    subprocess.run([sys.executable, "-c", SCRIPT], check=True, timeout=60)
