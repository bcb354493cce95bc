"""How the dispatcher's console looks."""

from moveup_contracts.settings.base import Section


class ConsoleSettings(Section):
    """The page at `/`."""
