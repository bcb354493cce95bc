"""Requests made from the OpenAPI document, for a real process. MOVEUP_EXAMPLES says how many."""

import os
import subprocess
import sys
import time

import pytest

from tests.service.kit import SECRET, event, metric, ok

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_schema_conformance"
)


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(serve, db, region, receiver, tmp_path):
    hook = f'webhooks=[{{url="{receiver.settings()["url"]}", secret="{SECRET}"}}]'
    served = serve(db, "--set", hook)
    fleet = [event(region, str(unit), "available", unit, time.time()) for unit in range(3)]
    ok(served.client.post("/v1/events", json=fleet))
    examples = os.environ.get("MOVEUP_EXAMPLES")
    options = {
        "--checks": CHECKS,
        "--header": f"Authorization: Bearer {served.token}",
        "--exclude-path": "/v1/stream",  # it never ends
        "--phases": "coverage,fuzzing,stateful" if examples else "fuzzing",
        "--max-examples": examples or "8",
        "--suppress-health-check": "all",
        "--request-timeout": "60",
        "--seed": "1",
    }
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{served.url}/openapi.json"]
    command += [f"{option}={value}" for option, value in options.items()]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    print(ran.stdout[-6_000:])
    assert ran.returncode == 0, ran.stderr
    assert metric(served.client, "moveup_http_errors_total", status="422") > 20
    assert "Traceback" not in served.log.read_text()
