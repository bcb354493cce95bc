"""How the dispatcher's console looks."""

import re
from typing import Annotated

from pydantic import Field, field_validator

from moveup_contracts.settings.base import Seconds, Section

MIN_SPEED, MAX_SPEED = 1, 3_600
"""Of a simulated shift, in times real time."""

# The origin goes into the content security policy, so it may hold only what a host name can.
_TILES = re.compile(r"(https?://(?:\{s\}\.)?[A-Za-z0-9.-]+(?::\d+)?)/\S+")
_PLACEHOLDERS = {"s", "x", "y", "-y", "z", "r"}


class ConsoleSettings(Section):
    """The page at `/`."""

    tiles: str | None = None
    """Map tiles, such as `https://tiles.example.org/{z}/{x}/{y}.png`. Without it the page asks
    nothing of any other host."""
    tiles_credit: str = ""
    """The credit that the tiles' licence asks for, as plain text."""
    by_hand: bool = False
    """There is no CAD feed, so its silence is no cause for alarm."""
    hold_s: Annotated[Seconds, Field(ge=60)] = 1_800
    """How long Hold lasts."""

    @field_validator("tiles")
    @classmethod
    def _tile_address(cls, tiles: str | None) -> str | None:
        if not tiles:
            return None
        named = set(re.findall(r"\{(.*?)\}", tiles))
        if not _TILES.fullmatch(tiles) or not {"x", "z"} < named <= _PLACEHOLDERS:
            raise ValueError("should look like https://tiles.example.org/{z}/{x}/{y}.png")
        return tiles

    @property
    def tiles_origin(self) -> str | None:
        found = _TILES.fullmatch(self.tiles or "")
        return found[1].replace("{s}", "*") if found else None
