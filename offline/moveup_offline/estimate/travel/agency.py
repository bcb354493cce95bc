"""The agency's own travel matrix."""

from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError
from moveup_contracts.files.completing import completed
from moveup_contracts.files.matrix import read_matrix
from moveup_contracts.files.nodes import Nodes
from moveup_contracts.files.notes import note
from moveup_contracts.settings.importing import InputSettings
from moveup_contracts.travel import Travel

_UNIT_S = {"seconds": 1, "minutes": 60, "hours": 3_600}
_MOST_OFF = 8  # about halfway from seconds to minutes, in ratio
_FAR_S = 300


def agency_matrix_s(path: Path, nodes: Nodes, curve: Travel, options: InputSettings) -> Floats:
    """Read a matrix whose unit and whose mark for "no route" are not taken on trust."""
    given_s = read_matrix(path, nodes, options, _UNIT_S[options.travel_unit or "seconds"])
    is_far = curve.matrix_s > _FAR_S
    if (zeros := is_far & (given_s == 0)).any():
        note(f"{zeros.sum():,} pairs that lie far apart have a time of 0: taken as no route", path)
        given_s[zeros] = np.inf
    usable = is_far & np.isfinite(given_s)
    if usable.any() and not options.travel_unit:
        ratio = float(np.median(given_s[usable] / curve.matrix_s[usable]))
        if ratio < 1 / _MOST_OFF:
            raise InputError(
                f"as seconds, the times are {1 / ratio:.0f} times too short for the distances; "
                "set input.travel_unit to minutes, hours or seconds",
                path,
            )
    return completed(given_s, nodes, curve, path)
