"""Where replays run: in this process, or on this machine's cores.

A task is a function of the study and its own arguments alone, so where it runs changes no result.
"""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from threading import Thread
from typing import Any, Protocol, TypeVar

from moveup_contracts.errors import InputError

T = TypeVar("T")


class Submit(Protocol):
    def __call__(self, task: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        """Start `task(study, *arguments)`, and give the function that waits for its result."""


Pool = Callable[[object], AbstractContextManager[Submit]]
"""Starts workers for a study."""


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_pool(workers: int, study: object) -> Iterator[Submit]:
    if workers == 1:
        yield lambda task, *arguments: partial(task, study, *arguments)
        return
    # Not forked, since the solver and the progress bars have threads.
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, context, _follow_parent) as pool:
        try:
            yield lambda task, *arguments: pool.submit(task, study, *arguments).result
        except BrokenProcessPool:
            cause = "a worker process was killed, perhaps for lack of memory; try fewer --workers"
            raise InputError(cause) from None
        except BaseException:
            # Leaving the block would first wait for every replay that was asked for.
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and end when it does, however that happens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    Thread(target=wait, daemon=True).start()
