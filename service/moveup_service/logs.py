"""One JSON object a line on standard error, from the service and its libraries alike."""

import logging
import sys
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


def log_as_json() -> None:
    stamps: list[Any] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        structlog.processors.format_exc_info,  # without the values of variables
    ]
    formatter, as_json = structlog.stdlib.ProcessorFormatter, structlog.processors.JSONRenderer()
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(formatter(processors=[*stamps, formatter.remove_processors_meta, as_json]))
    logging.basicConfig(handlers=[handler], level=logging.INFO, force=True)
    logging.raiseExceptions = False  # a full disk under the log must not stop a decision
    for name, level in _HUSHED.items():
        logging.getLogger(name).setLevel(level)
    structlog.configure(
        processors=[structlog.stdlib.filter_by_level, formatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.stdlib.BoundLogger,
    )
