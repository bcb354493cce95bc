"""How long the engine believes what it was last told about a unit."""

from typing import Annotated

from pydantic import Field

from moveup_contracts.settings.base import Seconds, Section


class TrackingSettings(Section):
    """When a unit needs a person, and the others are planned around it. 0 turns an alert off."""

    set_off_s: Seconds = 600
    """This long after a move is accepted, a fix where the unit was raises `not_set_off`."""
    away_s: Seconds = 900
    """Fixes that are away from the unit's site for this long, and come no nearer, raise
    `away_from_site`."""
    away_m: Annotated[float, Field(ge=250, le=100_000)] = 1_000
    """A unit within this distance of its site is not away. One that comes this much nearer is on
    its way."""
    dispatched_s: Seconds = 7_200
    """`dispatched` for longer raises `status_too_long`. If the feed has no statuses between it and
    `available`, allow for the longest call."""
    on_scene_s: Seconds = 7_200
    """Likewise for `on_scene`."""
    transporting_s: Seconds = 7_200
    """Likewise for `transporting`."""
    at_hospital_s: Seconds = 7_200
    """Likewise for `at_hospital`."""
    on_break_s: Seconds = 7_200
    """Likewise for `on_break`."""
    silent_s: Seconds = 86_400
    """A free unit with no event for this long raises `unit_silent`, and stops counting until it is
    heard from."""
    silent_after_shift_s: Seconds = 3_600
    """The same, once its shift has ended."""
    cancelled_s: Seconds = 600
    """A unit without a fix that is `available` this soon after `dispatched` is taken to be at the
    site that it had."""
    early_posting_s: Seconds = 300
    """A busy unit's posting counts if the unit is `available` this soon after it."""
    repeat_s: Seconds = 900
    """An event that holds only the `site` that the feed last gave is a repeat, unless the feed has
    not named that unit's site for this long."""
