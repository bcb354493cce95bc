"""moveup as an agency runs it: the command, and the service over HTTP."""

import json
import subprocess
import sys
from collections.abc import Sequence
from contextlib import closing
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.city.advised import Advised
from benchmarks.city.calls import Call
from benchmarks.city.city import City
from benchmarks.city.files import init_arguments, write_trace
from benchmarks.city.history import write_history
from benchmarks.city.simulation import Outcome, simulate
from benchmarks.served import Served

_RAM_DISK = Path("/dev/shm")
# With auto_accept a move needs no request of its own.
_SETTINGS = ("policy.moves_per_day=3", "policy.auto_accept=true")


def moveup(*arguments: object) -> Any:
    command = [sys.executable, "-m", "moveup", *map(str, arguments), "--json"]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    if ran.returncode:
        raise SystemExit(f"moveup {arguments[0]} failed:\n{ran.stderr[-3_000:]}")
    return json.loads(ran.stdout)


class Product:
    """A city's region and tables. Those that are already in `folder` are used again."""

    def __init__(
        self, folder: Path, city: City, settings: Sequence[str], tables: Path | None, quick: bool
    ) -> None:
        self._folder, self._city, self._region = folder, city, folder / "region"
        self._quick = quick
        self._settings = [word for each in (*_SETTINGS, *settings) for word in ("--set", each)]
        if not (self._region / "moveup.toml").exists():
            write_history(folder, city)
            moveup("init", *init_arguments(folder, city), "--out", self._region)
        digest = sha256(" ".join(self._settings).encode()).hexdigest()[:8]
        self._tables = tables or self._region / f"tables-{digest}.json"
        if not tables and not self._tables.exists():
            moveup("build", self._region, *self._settings, "--out", self._tables)

    def replay(self, calls: list[Call], policies: Sequence[str], seed: int) -> dict[str, Any]:
        """Each policy's scores, from only the time, position and priority of the calls."""
        trace = self._folder / "replayed.csv"
        write_trace(trace, self._city, calls)
        options = [word for name in policies for word in ("--policy", name)]
        options += ["--tables", self._tables, "--seed", seed, *self._settings]
        return moveup("replay", self._region, trace, *options)["policies"]

    def advise(self, kind: type[Advised], weeks: range, calls: list[Call], seed: int) -> Outcome:
        """The city's weeks with a service of their own."""
        with TemporaryDirectory(dir=_RAM_DISK if _RAM_DISK.is_dir() else None) as scratch:
            db, log = Path(scratch, "moveup.db"), Path(scratch, "serve.log")
            token = moveup("token", "create", "--db", db, "--role", "admin")["token"]
            options = ["--clock", "events", "--tables", self._tables, *self._settings]
            with (
                Served(self._region, str(db), token, log, *options) as served,
                closing(kind(served.url, token, self._quick)) as dispatchers,
            ):
                outcome = simulate(self._city, weeks, calls, seed, dispatchers)
        if warnings := dispatchers.warnings:
            print(
                f"The service gave {len(warnings):,} warnings, as: {warnings[0]}", file=sys.stderr
            )
        return outcome
