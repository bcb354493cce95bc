"""The settings of the fairness model."""

from moveup_contracts.settings.base import Section


class FairSettings(Section):
    """Time shares over configurations."""
