import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.mark.slow
def test_the_demo_runs_from_a_built_wheel_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "import moveup.cli, moveup_replay, sys;"
        "assert moveup_replay.__file__.startswith(sys.argv[1]);"
        "moveup.cli.main(['demo', '--json', '--calls', '3000', '--report', 'demo.html'])"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "site"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert ran.returncode == 0, ran.stderr
    policies = json.loads(ran.stdout)["policies"]
    assert list(policies) == ["static", "dmexclp", "table", "lookahead"]
    assert policies["lookahead"]["versus_static"]["on_time"]["low"] > 0
    assert policies["lookahead"]["moves_per_unit_day"] <= 3
    assert "<svg" in (tmp_path / "demo.html").read_text(encoding="utf-8")
