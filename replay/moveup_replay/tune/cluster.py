"""Running replays on a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any, TypeVar

from distributed import Client, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm.addressing import get_address_host_port

from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_replay.pools import Submit

T = TypeVar("T")

_CONNECT_S = 10


@contextmanager
def dask_pool(address: str, study: object) -> Iterator[Submit]:
    with _hushed(), _connected(address) as client:
        try:
            _require_same_version(client)
            # As a task's result the study outlives a worker's death. Scattered, it would be lost.
            shared = client.submit(pickle.loads, pickle.dumps(study), pure=False)

            def submit(task: Callable[..., T], *arguments: Any) -> Callable[[], T]:
                return client.submit(task, shared, *arguments, pure=False).result

            yield submit
        except KilledWorker:
            raise InputError(
                "one replay ended several Dask workers; give them more memory"
            ) from None
        except (CancelledError, ClosedClientError, OSError):
            raise InputError(f"lost the Dask scheduler at {address}") from None


@contextmanager
def _hushed() -> Iterator[None]:
    """Dask logs tracebacks for failures that it raises as well."""
    logging.disable(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logging.disable(logging.NOTSET)


def _connected(address: str) -> Client:
    try:
        # The client hangs on an address that it cannot parse.
        if not 0 < get_address_host_port(address)[1] < 65_536:
            raise ValueError(address)
    except ValueError:
        raise InputError(f"--scheduler takes tcp://HOST:PORT, not {address!r}") from None
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _require_same_version(client: Client) -> None:
    ours, theirs = version("moveup"), client.run(version, "moveup", on_error="return")
    if not theirs:
        note("the Dask scheduler has no workers yet; waiting")
    for worker, found in theirs.items():
        if found != ours:
            has = f"moveup {found}" if isinstance(found, str) else "no moveup"
            raise InputError(f"the Dask worker {worker} has {has}; install moveup {ours} on it")
