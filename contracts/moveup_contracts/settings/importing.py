"""How an agency's files are read, and how travel times follow from distance."""

from moveup_contracts.settings.base import Positive, Section


class ColumnSettings(Section):
    """The names that a trace gives its columns, where they are not recognised."""


class InputSettings(Section):
    """What a file cannot say about itself."""


class TravelSettings(Section):
    """The distance curve: a unit speeds up, cruises and slows down."""

    speed_kmh: Positive = 65
    acceleration_ms2: Positive = 0.25
    detour: Positive = 1.3
