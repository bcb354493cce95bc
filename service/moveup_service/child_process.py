"""Running a job in a process of its own, so that it takes no time or memory from decisions."""

import os
import pickle
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, Generic, TypeVar

from moveup_contracts.errors import InputError
from moveup_contracts.progress import Progress, quiet

T = TypeVar("T")

_REPORT_EVERY_S = 0.2
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


class JobFailed(Exception):
    pass


class ChildProcess(Generic[T]):
    """`job` must pickle. Its process ends with this one, however that ends."""

    def __init__(self, job: Callable[[Progress], T], *, humble: bool = False) -> None:
        """A `humble` job runs only when nothing else wants the processor."""
        self._job = job
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD if humble else None,
            start_new_session=True,  # Ctrl-C is for the service to handle
        )
        if humble and hasattr(os, "setpriority"):
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, self._process.pid, 19)

    def result(self, progress: Progress = quiet) -> T:
        process = self._process
        assert process.stdin and process.stdout
        try:
            _tell(process.stdin, self._job)
            while (message := pickle.load(process.stdout))[0] == "progress":
                progress(*message[1])
        except (OSError, EOFError, pickle.UnpicklingError):
            raise JobFailed(f"its process ended with code {process.wait()}") from None
        finally:
            self.kill()
            with suppress(OSError), process:
                pass
        if message[0] == "error":
            raise message[1]
        return message[1]

    def kill(self) -> None:
        self._process.kill()


def _tell(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _work() -> None:
    # What a library prints must not get into the messages.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    warnings.simplefilter("ignore")
    due_s = 0.0

    def progress(task: str, done: float) -> None:
        nonlocal due_s
        if done >= 1 or time.monotonic() >= due_s:
            due_s = time.monotonic() + _REPORT_EVERY_S
            _tell(pipe, ("progress", (task, done)))

    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    try:
        _tell(pipe, ("result", job(progress)))
    except InputError as error:
        _tell(pipe, ("error", error))
    except Exception:
        _tell(pipe, ("error", JobFailed(traceback.format_exc(limit=-3).strip())))


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    # Under its real name, so that the errors which it pickles can be read back.
    from moveup_service import child_process

    child_process._work()
