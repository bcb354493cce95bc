"""The same search on local processes and on a real Dask cluster."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest
from distributed import Client

from moveup.api.tune import tune
from moveup_contracts.errors import InputError
from moveup_replay.pools import local_pool
from moveup_replay.tune import cluster

POLICIES = ["dmexclp", "table"]
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
PATIENCE_S = 180


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture
def dask(tmp_path):
    """A client of a scheduler, and its two workers' processes by name."""
    with ExitStack() as stack:

        def start(program, *arguments):
            command = sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, *arguments
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        start("dask_scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path
        workers = {name: start("dask_worker", address, *options, "--name", name) for name in "ab"}
        client = stack.enter_context(Client(address, timeout=PATIENCE_S, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE_S)
        yield client, workers


def test_local_processes_give_the_same_result(region, calls, in_process):
    assert tune(region, calls, policies=POLICIES, workers=2).as_dict() == in_process.as_dict()


def test_a_cluster_gives_the_same_result_though_a_worker_is_killed(region, calls, in_process, dask):
    client, workers = dask
    names = {at: each["name"] for at, each in client.scheduler_info()["workers"].items()}
    killed = []

    def kill_a_busy_worker(task, done):
        if task == "Trying settings" and not killed:
            busy = wait_for(lambda: [at for at, own in client.processing().items() if own])
            killed.append(workers[names[busy[0]]])
            killed[0].kill()

    address = client.scheduler.address
    result = tune(region, calls, policies=POLICIES, scheduler=address, progress=kill_a_busy_worker)
    assert killed[0].wait(PATIENCE_S) != 0
    assert result.as_dict() == in_process.as_dict()


def test_a_scheduler_that_is_not_there_is_named(region, calls, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            tune(region, calls, scheduler=address)


@pytest.mark.parametrize(
    "address", ["foo://127.0.0.1:1", "127.0.0.1", "127.0.0.1:x", "127.0.0.1:0"]
)
def test_a_malformed_address_is_refused_before_connecting(region, calls, address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        tune(region, calls, scheduler=address)


def test_without_dask_it_says_what_to_install(region, calls, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, cluster.__name__)
    with pytest.raises(InputError, match=r"moveup\[dask\]"):
        tune(region, calls, scheduler="tcp://127.0.0.1:1")


def test_a_killed_local_worker_is_an_error_and_not_a_hang():
    with pytest.raises(InputError, match="was killed"), local_pool(2, 1) as submit:
        submit(os._exit)()


def test_an_interrupt_leaves_no_worker_behind():
    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt), local_pool(2, 3_600) as submit:
        submit(time.sleep)
        raise KeyboardInterrupt
    left = set(psutil.Process().children()) - before
    assert not [each for each in left if "spawn_main" in " ".join(each.cmdline())]
