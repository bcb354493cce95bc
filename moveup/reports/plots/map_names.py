"""The names on a map. One that would hide a symbol, or an earlier name, is left out."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from moveup.reports.plots.canvas import label
from moveup_contracts.arrays import Complexes, Floats

_PLACE_PT, _STREET_PT = 7.5, 6
_LETTER = 0.58  # a letter's width, over the size of the type
_MOST_STREETS = 14


class MapNames:
    """Text and symbols are taken to be rows of discs, whose centres are complex numbers."""

    def __init__(self, axes: Axes, km_per_inch: float) -> None:
        self._axes, self._point_km = axes, km_per_inch / 72
        self._centres, self._radii_km = np.zeros(0, complex), np.zeros(0)

    def keep_clear(self, xy_km: Floats, size_pt: float) -> None:
        self._take(xy_km @ (1, 1j), size_pt / 2)

    def name_place(self, name: str, xy_km: Floats) -> None:
        """Above it, or else below or beside it."""
        name = label(name)
        aside_pt = 11 + _LETTER * _PLACE_PT * len(name) / 2
        for offset_pt in (12j, -12j, aside_pt, -aside_pt):
            if self._write(name, complex(*xy_km) + offset_pt * self._point_km, 0, _PLACE_PT):
                return

    def name_streets(self, streets: Iterable[tuple[str, Floats]]) -> None:
        """Each name once, along a stretch that is straight enough."""
        named: set[str] = set()
        for name, xy_km in streets:
            if len(named) >= _MOST_STREETS:
                return
            if name and name not in named and self._along(label(name), xy_km @ (1, 1j)):
                named.add(name)

    def _along(self, name: str, line: Complexes) -> bool:
        # At this scale few streets are as long as their names, which may stick out at both ends.
        length_km = 0.55 * _LETTER * _STREET_PT * len(name) * self._point_km
        along_km = np.append(0, np.cumsum(abs(np.diff(line))))
        for start_km in np.arange(0, along_km[-1] - length_km, length_km / 3):
            stretch = np.interp(start_km + np.linspace(0, length_km, 9), along_km, line)
            chord = stretch[-1] - stretch[0]
            angle = (float(np.angle(chord)) + np.pi / 2) % np.pi - np.pi / 2
            if abs(chord) > 0.88 * length_km and self._write(
                name, complex(stretch.mean()), angle, _STREET_PT, style="italic", c="#3d4a57"
            ):
                return True
        return False

    def _write(self, name: str, at: complex, angle: float, size_pt: float, **look: Any) -> bool:
        half_km = (_LETTER * len(name) - 0.5) * size_pt * self._point_km / 2
        discs = at + np.linspace(-half_km, half_km, len(name) + 1) * np.exp(1j * angle)
        radius_pt = 0.65 * size_pt
        if (
            abs(discs[:, None] - self._centres) < self._radii_km + radius_pt * self._point_km
        ).any():
            return False
        self._take(discs, radius_pt)
        look |= {"size": size_pt, "rotation": np.degrees(angle), "rotation_mode": "anchor"}
        box = {"fc": "white", "ec": "none", "alpha": 0.75, "boxstyle": "round,pad=0.12"}
        self._axes.text(
            at.real, at.imag, name, ha="center", va="center", bbox=box, zorder=7, **look
        )
        return True

    def _take(self, centres: Complexes, radius_pt: float) -> None:
        self._centres = np.append(self._centres, centres)
        self._radii_km = np.append(
            self._radii_km, np.full(len(centres), radius_pt * self._point_km)
        )
