"""What the benchmarks share: timing, memory, and one way to print a result."""

import resource
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def timed(
    work: Callable[..., T],
    *arguments: Any,
    clock: Callable[[], float] = time.process_time,
    **options: Any,
) -> tuple[T, float]:
    """The result of `work`, and its seconds: by default on the processor, whatever else runs."""
    started = clock()
    result = work(*arguments, **options)
    return result, clock() - started


def peak_mb() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def report(case: str, measured: str, target: str, met: bool) -> None:
    print(f"{'met   ' if met else 'MISSED'}  {case}: {measured} (target: {target})", flush=True)
