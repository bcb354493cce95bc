"""What the first values of a column look like."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.week import DAY_S
from moveup_offline.files.columns.titles import Title, parse_title
from moveup_offline.files.dates import Stamps, parse_stamps
from moveup_offline.files.formats import Row
from moveup_offline.files.local_time import zone_names
from moveup_offline.files.numbers import Cells, as_cells, is_blank, parse_number
from moveup_offline.files.rows import clean

SAMPLE_ROWS = 500
_LONGEST_CELL = 300


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    text: str  # the title, as the file has it
    _rows: Sequence[Row]
    _time_zone: str

    @property
    def title(self) -> Title:
        return parse_title(self.text)

    @cached_property
    def cells(self) -> Cells:
        """A word for "nothing" is an empty cell."""
        at = self.index
        texts = [clean(row[at][:_LONGEST_CELL]) if at < len(row) else "" for _, row in self._rows]
        cells = as_cells([text.encode(errors="replace").decode() for text in texts])
        cells[is_blank(cells)] = ""
        return cells

    @cached_property
    def values(self) -> list[str]:
        """The cells that are not empty."""
        return [cell for cell in self.cells.tolist() if cell]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it holds plain numbers."""
        plain = [cell for cell in self.values if ":" not in cell]
        return self.mostly(sum(not np.isnan(parse_number(cell, None)) for cell in plain))

    @cached_property
    def is_counter(self) -> bool:
        """Whether it goes up by one from row to row."""
        digits = [int(cell) for cell in self.values if cell.isdecimal()]
        return len(digits) == len(self.cells) > 1 and bool((np.diff(digits) == 1).mean() > 0.9)

    @cached_property
    def stamps(self) -> Stamps:
        return parse_stamps(self.cells, zone_names(self._time_zone))

    @cached_property
    def has_dates(self) -> bool:
        return self.mostly((~np.isnan(self.stamps.days)).any(axis=0).sum())

    @cached_property
    def has_times(self) -> bool:
        """Whether it holds times of day. One that is always midnight is part of a date."""
        stamps = self.stamps
        clock_s = stamps.clock_s[stamps.undated | (~np.isnan(stamps.days)).any(axis=0)]
        clock_s = clock_s[~np.isnan(clock_s)]
        # Local midnight, written in UTC, is one whole hour in winter and another in summer.
        is_midnight = len(clock_s) >= 20 and len(set(clock_s)) <= 2 and not (clock_s % 3_600).any()
        return self.mostly(len(clock_s)) and bool(clock_s.any()) and not is_midnight

    def mostly(self, count: int) -> bool:
        """Whether so many are most of the values. Some systems write 0 for none."""
        return count > 0 and 2 * count >= len(self.values) - self.values.count("0")

    def after_s(self, other: "Column") -> Floats:
        """By how much its times follow the other's, in the rows where that can be told."""
        ours, theirs = self.stamps, other.stamps
        apart_s = ours.clock_s - theirs.clock_s
        apart_s[(ours.clock_s == 0) | (theirs.clock_s == 0)] = np.nan
        if not np.isnan(ours.offset_s).all() or not np.isnan(theirs.offset_s).all():
            apart_s -= ours.offset_s - theirs.offset_s
        elif self.title.time_zone != other.title.time_zone:
            return np.zeros(0)
        if self.has_dates and other.has_dates:
            days = (ours.days - theirs.days).astype(float)
            apart_s += DAY_S * days[(~np.isnan(days)).sum(axis=1).argmax()]
        else:
            apart_s = (apart_s + DAY_S / 2) % DAY_S - DAY_S / 2
        return apart_s[~np.isnan(apart_s)]


def sampled(header: Sequence[str], rows: Sequence[Row], time_zone: str) -> list[Column]:
    return [Column(index, title, rows, time_zone) for index, title in enumerate(header)]
