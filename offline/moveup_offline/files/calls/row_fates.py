"""What became of each row of a trace."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Bools, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note

NOT_MATCHED = "not matched by --where"
OUT_OF_DATES = "outside --since and --until"


class RowFates:
    """Every row is used, repaired or skipped. The first reason that it is given counts."""

    def __init__(self, path: Path, rows: Ints, not_matched: int) -> None:
        self._path, self._rows, self._not_matched = path, rows, not_matched
        self._reasons = [""]
        self._skipped = np.zeros(len(rows), np.int8)  # index of the reason
        self._repaired = np.zeros(len(rows), np.int8)

    def __len__(self) -> int:
        return len(self._rows) + self._not_matched

    @property
    def kept(self) -> Bools:
        return self._skipped == 0

    @property
    def skipped(self) -> dict[str, int]:
        unmatched = {NOT_MATCHED: self._not_matched} if self._not_matched else {}
        return unmatched | self._counts(self._skipped)

    @property
    def repaired(self) -> dict[str, int]:
        return self._counts(self._repaired * self.kept)

    def skip(self, rows: Bools | Ints, reason: str) -> None:
        self._mark(self._skipped, rows, reason)

    def repair(self, rows: Bools | Ints, reason: str) -> None:
        self._mark(self._repaired, rows, reason)

    def faulty_rows(self) -> dict[int, str]:
        """The reason for each row that was skipped without being asked for, by row number."""
        return {row: why for why, rows in self._faults(self._skipped) for row in rows.tolist()}

    def require_calls(self, hints: Sequence[str] = ()) -> None:
        if not self.kept.any():
            counts = ", ".join(f"{why} ({count:,})" for why, count in self.skipped.items())
            first = next((int(rows[0]) for _, rows in self._faults(self._skipped)), None)
            cause = f"no call is left: {counts}" if counts else "there are no rows under the header"
            raise InputError("; ".join([cause, *hints]), self._path, first)

    def report(self) -> None:
        for verb, marks in (("skipped", self._skipped), ("repaired", self._repaired * self.kept)):
            for reason, rows in self._faults(marks):
                more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
                note(f"{verb} row {rows[0]}{more}: {reason}", self._path)

    def _mark(self, marks: Ints, rows: Bools | Ints, reason: str) -> None:
        if reason not in self._reasons:
            self._reasons.append(reason)
        marks[rows] = np.where(marks[rows], marks[rows], self._reasons.index(reason))

    def _counts(self, marks: Ints) -> dict[str, int]:
        counts = enumerate(np.bincount(marks).tolist())
        return {self._reasons[code]: count for code, count in counts if code and count}

    def _faults(self, marks: Ints) -> Iterator[tuple[str, Ints]]:
        for reason in self._counts(marks):
            if reason != OUT_OF_DATES:
                yield reason, self._rows[marks == self._reasons.index(reason)]
