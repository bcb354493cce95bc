"""The agency's own travel matrix."""

from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Floats
from moveup_contracts.errors import InputError
from moveup_contracts.notes import note
from moveup_contracts.settings.importing import InputSettings
from moveup_contracts.travel import Travel
from moveup_offline.files.matrix import read_matrix
from moveup_offline.files.matrix_gaps import FAR_S, completed, doubt_about_unit
from moveup_offline.files.nodes import Nodes

_UNIT_S = {"seconds": 1, "minutes": 60, "hours": 3_600}


def agency_matrix_s(path: Path, nodes: Nodes, curve: Travel, options: InputSettings) -> Floats:
    """Read a matrix whose unit and whose mark for "no route" are not taken on trust."""
    given_s = read_matrix(path, nodes, options, _UNIT_S[options.travel_unit or "seconds"])
    is_far = curve.matrix_s > FAR_S
    if (zeros := is_far & (given_s == 0)).any():
        note(f"{zeros.sum():,} pairs that lie far apart have a time of 0: taken as no route", path)
        given_s[zeros] = np.inf
    if not options.travel_unit and (doubt := doubt_about_unit(given_s, curve)):
        raise InputError(f"{doubt}; set input.travel_unit to minutes, hours or seconds", path)
    return completed(given_s, nodes, curve, path)
