"""The settings of the location studies."""

from moveup_contracts.settings.base import Section


class FractionalSettings(Section):
    """MEXCLP with fractional coverage."""


class CompareSettings(Section):
    """The comparison of models."""
