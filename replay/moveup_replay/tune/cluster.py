"""Running replays on a Dask cluster."""

import pickle
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import TYPE_CHECKING

from moveup_contracts.errors import InputError
from moveup_contracts.files.notes import note
from moveup_replay.tune.pools import Submit

if TYPE_CHECKING:
    from distributed import Client

_CONNECT_S = 10


@contextmanager
def dask_pool(address: str, study: object) -> Iterator[Submit]:
    with _connected(address) as client, warnings.catch_warnings():
        from distributed import KilledWorker

        _require_same_version(client)
        # As a task's result the study outlives a worker's death. Scattered, it would be lost.
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(pickle.loads, pickle.dumps(study), pure=False)
        try:
            yield (
                lambda task, *arguments: client.submit(task, shared, *arguments, pure=False).result
            )
        except KilledWorker:
            raise InputError(
                "one replay ended several Dask workers; give them more memory"
            ) from None
        except (CancelledError, OSError):
            raise InputError(f"lost the Dask scheduler at {address}") from None


def _connected(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'moveup[dask]'") from None
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _require_same_version(client: "Client") -> None:
    ours, theirs = version("moveup"), client.run(version, "moveup", on_error="return")
    if not theirs:
        note("the Dask scheduler has no workers yet; waiting")
    for worker, found in theirs.items():
        if found != ours:
            has = f"moveup {found}" if isinstance(found, str) else "no moveup"
            raise InputError(f"the Dask worker {worker} has {has}; install moveup {ours} on it")
