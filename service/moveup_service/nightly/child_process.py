"""Running a job in a process of its own, so that it takes no time or memory from decisions."""

import atexit
import multiprocessing
import os
import signal
import threading
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Generic, TypeVar

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet

T = TypeVar("T")


class JobFailed(Exception):
    pass


class ChildProcess(Generic[T]):
    """`job` must pickle. Its process ends with this one, however that ends."""

    def __init__(
        self, job: Callable[[Progress], T], progress: Progress = quiet, *, humble: bool = False
    ) -> None:
        """A `humble` job runs only when nothing else wants the processor."""
        context = multiprocessing.get_context("spawn")  # a fork would copy the threads' locks
        self._job, (self._pipe, far_end) = job, context.Pipe()
        self._process = context.Process(target=_work, args=[far_end])
        with far_end:
            self._process.start()
        self.kill = self._process.kill
        if humble and self._process.pid and hasattr(os, "setpriority"):
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)
        atexit.register(self.kill)  # or multiprocessing would wait for it
        self.future: Future[T] = Future()
        threading.Thread(target=self._wait, args=[progress], daemon=True).start()

    def _wait(self, progress: Progress) -> None:
        try:
            self.future.set_result(self._result(progress))
        except Exception as error:
            self.future.set_exception(error)
        atexit.unregister(self.kill)

    def _result(self, progress: Progress) -> T:
        try:
            self._pipe.send(self._job)
            while (message := self._pipe.recv())[0] == "progress":
                progress(*message[1])
        except (OSError, EOFError):
            self._process.join()
            raise JobFailed(f"its process ended with code {self._process.exitcode}") from None
        finally:
            self.kill()
            self._process.join()
            self._pipe.close()
        if message[0] == "error":
            raise message[1]
        return message[1]


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the service to handle
    os.dup2(2, 1)  # what a library prints must not get into the output of --json
    warnings.simplefilter("ignore")
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        pipe.send(("result", pipe.recv()(lambda *news: pipe.send(("progress", news)))))
    except InputError as error:
        pipe.send(("error", error))
    except Exception:
        pipe.send(("error", JobFailed(traceback.format_exc(limit=-3).strip())))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
