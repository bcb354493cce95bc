"""What became of each row of a trace."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Bools, Ints
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_offline.files.columns.roles import ColumnsRead
from moveup_offline.files.sheet import Sheet, path_at

NOT_MATCHED = "not matched by --where"
OUT_OF_DATES = "outside --since and --until"
BETWEEN_CALLS = "a status between calls"
NO_UNIT = "a cancelled call, or another that got no unit"


class RowFates:
    """Every row is used, repaired or skipped. The first reason that it is given counts."""

    def __init__(
        self, sheet: Sheet, not_matched: int, paths: Sequence[Path], columns: ColumnsRead
    ) -> None:
        self.paths, self.columns = paths, columns  # as they were given, and how they were read
        self._path, self._later, self._rows = sheet.path, sheet.later, sheet.rows
        self._not_matched = not_matched
        self._reasons = [""]
        self._skipped = np.zeros(len(sheet), np.int8)  # index of the reason
        self._repaired = np.zeros(len(sheet), np.int8)
        self._leader = np.arange(len(sheet))
        self._leads = np.ones(len(sheet), bool)

    def __len__(self) -> int:
        return len(self._rows) + self._not_matched

    @property
    def is_one_table(self) -> bool:
        return not self._later

    @property
    def kept(self) -> Bools:
        return (self._skipped == 0) & self._leads

    @property
    def skipped(self) -> dict[str, int]:
        unmatched = {NOT_MATCHED: self._not_matched} if self._not_matched else {}
        return unmatched | self._counts(self._skips)

    @property
    def repaired(self) -> dict[str, int]:
        return self._counts(self._repairs)

    def skip(self, rows: Bools | Ints, reason: str) -> None:
        self._mark(self._skipped, rows, reason)

    def repair(self, rows: Bools | Ints, reason: str) -> None:
        self._mark(self._repaired, rows, reason)

    def merge(self, leader: Ints) -> None:
        """From now on each row is part of its leader: not kept itself, and skipped if that is."""
        self._leader, self._leads = leader, leader == np.arange(len(leader))

    def faulty_rows(self) -> dict[Path, dict[int, str]]:
        """The reason for each row that was skipped without being asked for, by file and number."""
        faulty: dict[Path, dict[int, str]] = {}
        for reason, indices in self._faults(self._skips):
            for path, row in map(self._place, indices.tolist()):
                faulty.setdefault(path, {})[row] = reason
        return faulty

    def require_calls(self, hints: Sequence[str] = ()) -> None:
        if not self.kept.any():
            counts = ", ".join(f"{why} ({count:,})" for why, count in self.skipped.items())
            cause = f"no call is left: {counts}" if counts else "there are no rows under the header"
            places = (self._place(indices[0]) for _, indices in self._faults(self._skips))
            raise InputError("; ".join([cause, *hints]), *next(places, (self._path, None)))

    def report(self) -> None:
        for verb, marks in (("skipped", self._skips), ("repaired", self._repairs)):
            for reason, indices in self._faults(marks):
                path, row = self._place(indices[0])
                more = f" and {len(indices) - 1:,} more" if len(indices) > 1 else ""
                note(f"{verb} row {row}{more}: {reason}", path)

    @property
    def _skips(self) -> Ints:
        return np.where(self._skipped, self._skipped, self._skipped[self._leader])

    @property
    def _repairs(self) -> Ints:
        return self._repaired * (self._skips == 0)

    def _place(self, index: int) -> tuple[Path, int]:
        return path_at(index, self._path, self._later), int(self._rows[index])

    def _mark(self, marks: Ints, rows: Bools | Ints, reason: str) -> None:
        if reason not in self._reasons:
            self._reasons.append(reason)
        stands = (marks[rows] > 0) | ~self._leads[rows]
        marks[rows] = np.where(stands, marks[rows], self._reasons.index(reason))

    def _counts(self, marks: Ints) -> dict[str, int]:
        counts = enumerate(np.bincount(marks).tolist())
        return {self._reasons[code]: count for code, count in counts if code and count}

    def _faults(self, marks: Ints) -> Iterator[tuple[str, Ints]]:
        for reason in self._counts(marks):
            if reason not in (OUT_OF_DATES, BETWEEN_CALLS):
                yield reason, np.flatnonzero(marks == self._reasons.index(reason))
