"""`moveup serve` as a real process on loopback, for the benchmarks and the proofs."""

import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self, TypeVar

import httpx

T = TypeVar("T")


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_for(condition: Callable[[], T], timeout_s: float = 120) -> T:
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {condition}")
        time.sleep(0.03)
    return result


class Served:
    """It keeps its port and its log file across restarts."""

    def __init__(self, region: Path, db: str, token: str, log: Path, *options: object) -> None:
        port = free_port()
        self.url, self.token, self.log = f"http://127.0.0.1:{port}", token, log
        arguments = ["serve", region, "--db", db, "--port", port, *options]
        self._command = [sys.executable, "-m", "moveup", *map(str, arguments)]
        self.client = self.new_client()

    def __enter__(self) -> Self:
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, *_: object) -> None:
        self.kill()
        self.client.close()

    def new_client(self) -> httpx.Client:
        headers = {"Authorization": f"Bearer {self.token}"}
        return httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def start(self) -> Self:
        with self.log.open("a") as errors, self.log.with_suffix(".out").open("a") as output:
            self.process = subprocess.Popen(self._command, stdout=output, stderr=errors)
        wait_for(self.ready)
        return self

    def ready(self) -> bool:
        if self.process.poll() is not None:
            raise RuntimeError(f"the service ended:\n{self.log.read_text()[-3_000:]}")
        with suppress(httpx.TransportError):
            return self.client.get("/readyz").status_code == 200
        return False

    def stop(self) -> int:
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
