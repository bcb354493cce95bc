"""How long work reports on itself, without knowing who is watching."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done, and the fraction of it that is finished."""


def quiet(task: str, done: float) -> None:
    """Show nothing."""
