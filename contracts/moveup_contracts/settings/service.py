"""How `moveup serve` runs."""

from moveup_contracts.settings.base import Section


class ServiceSettings(Section):
    """The service itself."""


class FeedSettings(Section):
    """What comes in from the CAD system."""


class WebhookSettings(Section):
    """An endpoint that is sent every move."""


class NightlySettings(Section):
    """The nightly build."""
