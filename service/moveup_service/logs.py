"""One JSON object a line on standard error, from the service and its libraries alike."""

import logging
import os
import threading
import time
from contextlib import suppress
from queue import Full, Queue
from typing import Any

import structlog

# httpx logs each webhook's address, which may hold a key. The others are merely talkative.
_HUSHED = {
    "httpx": logging.ERROR,
    "httpcore": logging.ERROR,
    "apscheduler": logging.ERROR,
    "alembic": logging.WARNING,
    "uvicorn.error": logging.WARNING,
}
_BACKLOG_LINES = 10_000
_LAST_WORDS_S = 1


class _Unhurried(logging.Handler):
    """Writes from a thread, and drops lines rather than let a stalled reader stop a decision."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: Queue[str] = Queue(_BACKLOG_LINES)
        threading.Thread(target=self._write, daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(Full):
            self._lines.put_nowait(self.format(record))

    def flush(self) -> None:
        deadline = time.monotonic() + _LAST_WORDS_S
        while self._lines.unfinished_tasks and time.monotonic() < deadline:
            time.sleep(0.005)

    def _write(self) -> None:
        while True:
            with suppress(OSError):
                os.write(2, f"{self._lines.get()}\n".encode())
            self._lines.task_done()


def log_as_json() -> None:
    stamps: list[Any] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        structlog.processors.format_exc_info,  # without the values of variables
    ]
    formatter, as_json = structlog.stdlib.ProcessorFormatter, structlog.processors.JSONRenderer()
    handler = _Unhurried()
    handler.setFormatter(formatter(processors=[*stamps, formatter.remove_processors_meta, as_json]))
    logging.basicConfig(handlers=[handler], level=logging.INFO, force=True)
    for name, level in _HUSHED.items():
        logging.getLogger(name).setLevel(level)
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, formatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
