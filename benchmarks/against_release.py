"""Speed on Utrecht against an earlier commit: python -m benchmarks.against_release [COMMIT]"""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import SHARED_DATA, report

_ROOT = Path(__file__).parents[1]
_PARTS = ("", "contracts", "offline", "service", "replay")
_TARGETS = {"A year under table": 2 / 3, "The look-ahead's fit": 1 / 3}
# Through the public names, which every release has. A replay always runs `static` too.
_TIMING = """
import json, subprocess, sys, time, moveup

def timed(work, *arguments, **options):
    started = time.process_time()
    work(*arguments, **options)
    return time.process_time() - started

region = moveup.load(sys.argv[1])
tables = moveup.build(region)
static_s, both_s = (
    timed(moveup.replay, region, tables=tables, policies=[name], calls=82_000)
    for name in ("static", "table")
)
from moveup_contracts.lookahead import Lookahead
unfitted = tables.model_copy(update={"lookahead": Lookahead()})
moveup.replay(region, tables=unfitted, policies=["lookahead"], calls=100)  # compiles the search
build = [sys.executable, "-P", "-m", "moveup", "build", sys.argv[1], "--set=policy.name=lookahead"]
started = time.perf_counter()  # by the clock, since the fit may use several cores
subprocess.run(build, check=True, capture_output=True)
print(json.dumps([both_s - static_s, time.perf_counter() - started]))
"""


def seconds(root: Path) -> list[float]:
    parts = os.pathsep.join(str(root / p) for p in _PARTS)
    command = [sys.executable, "-P", "-c", _TIMING, str(SHARED_DATA / "utrecht" / "region")]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": parts}))


if __name__ == "__main__":
    commit = sys.argv[1] if sys.argv[1:] else "ee25578"
    archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        timings = zip(_TARGETS.items(), seconds(Path(folder)), seconds(_ROOT), strict=True)
    for (case, target), before_s, now_s in timings:
        measured = f"{now_s:.1f} s, {now_s / before_s:.2f} times {commit}'s {before_s:.1f} s"
        report(case, measured, f"{target:.2f} times", now_s <= target * before_s)
